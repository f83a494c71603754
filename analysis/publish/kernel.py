"""A Jupyter kernel in our own interpreter, with our own `analysis`, whatever kernels and folders the user has."""

import os
import sys
from pathlib import Path
from typing import Any

from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager

from analysis.publish import slots
from analysis.publish.executor import COLLECT_AFTER, ONE_THREAD
from analysis.shipped import PACKAGE

# The package's folder goes first and the working folder last, so that no other `analysis` can shadow ours,
# here or in the worker processes that inherit this path.
_LAUNCH = f"""\
import gc, os, sys
gc.set_threshold({COLLECT_AFTER})
root = sys.argv.pop(1)
if root not in sys.path or not root.endswith("-packages"):
    sys.path.insert(0, root)
import analysis
sys.path.append(os.getcwd())
from ipykernel.kernelapp import launch_new_instance
launch_new_instance()
"""


class OwnKernel(AsyncKernelManager):
    @property
    def kernel_spec(self) -> KernelSpec:
        argv = [sys.executable, "-P", "-c", _LAUNCH, str(PACKAGE.parent), "-f", "{connection_file}"]
        argv += ["--InteractiveShellApp.ignore_cwd=True", "--HistoryManager.enabled=False"]
        argv += ["--InteractiveShell.colors=nocolor", "--InteractiveShell.xmode=Plain"]
        return KernelSpec(argv=argv, language="python", display_name="fishpapers", metadata={"debugger": False})


def own_kernel(scratch: Path) -> OwnKernel:
    """It listens on sockets in a private folder where the system has them, else on loopback."""
    options: dict[str, Any] = {"connection_file": str(scratch / "kernel.json")}
    if os.name == "posix" and len(os.fsencode(scratch)) < 90:  # a socket's path has about 100 bytes
        options |= {"transport": "ipc", "ip": str(scratch / "k")}
    return OwnKernel(**options)


def kernel_environment(scratch: Path) -> dict[str, str]:
    """The user's environment, without their IPython start-up files and with a repeatable order of sets."""
    own = {"IPYTHONDIR": str(scratch / "ipython"), "PYTHONHASHSEED": "0", slots.VARIABLE: slots.folder()}
    return os.environ | ONE_THREAD | own
