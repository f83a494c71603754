"""How JAX compiles the model. Importing this switches JAX to 64 bits."""

import hashlib
import os
import platform
from collections.abc import Callable, Hashable
from typing import Any

import jax
import numpy as np
from jax.experimental import serialize_executable

from analysis import store

Options = dict[str, Any]

# A time step is a few small products. XLA runs such a loop about four times faster when it compiles it whole, which
# by default it does only for the tiniest. The setting is read from the environment alone, at JAX's first use.
_WHOLE_LOOPS = "--xla_backend_extra_options=xla_cpu_small_while_loop_byte_threshold=1000000000"
if "xla_backend_extra_options" not in (flags := os.environ.get("XLA_FLAGS", "")):
    os.environ["XLA_FLAGS"] = f"{flags} {_WHOLE_LOOPS}".strip()
jax.config.update("jax_enable_x64", True)

RUN_OFTEN: Options = {"xla_cpu_multi_thread_eigen": False, "xla_cpu_prefer_vector_width": 512}
RUN_ONCE: Options = {"xla_backend_optimization_level": 0}
# These halve the time to compile, and the program runs as fast, but it rounds otherwise.
QUICKLY: Options = {
    "xla_backend_optimization_level": 1,
    "xla_cpu_use_fusion_emitters": False,
    "xla_cpu_parallel_codegen_split_count": 1,
}


class Compiled:
    """Like `jax.jit` with a static first argument, but what any process has compiled comes from the store."""

    def __init__(self, function: Callable[..., Any], options: Options) -> None:
        self._traced, self._options = jax.jit(function, static_argnums=0), options
        self._programs: dict[Hashable, Any] = {}

    def __call__(self, form: Hashable, *arguments: Any) -> Any:
        return self.program(form, *arguments)(*arguments)

    def program(self, form: Hashable, *arguments: Any) -> Callable[..., Any]:
        """The function of all but `form`, for arguments of these shapes and types."""
        leaves, tree = jax.tree.flatten(arguments)
        key = (form, tree, *map(jax.typeof, leaves))
        if key not in self._programs:
            self._programs[key] = _stored_or_compiled(self._traced.lower(form, *arguments), self._options)
        return self._programs[key]


def _stored_or_compiled(lowered: Any, options: Options) -> Any:
    if store.current is None:
        return _compile(lowered, options)
    key = _key(lowered, options)
    with store.current.making(key):
        if not (stored := store.current.get(key)):
            program = _compile(lowered, options)
            store.current.put(key, serialize_executable.serialize(program)[0])
            return program
    return serialize_executable.deserialize_and_load(stored, lowered.in_tree, lowered.out_tree)


def _compile(lowered: Any, options: Options) -> Any:
    try:
        return lowered.compile(options)
    except jax.errors.JaxRuntimeError:  # XLA's options come and go, and none is needed
        return lowered.compile()


def _key(lowered: Any, options: Options) -> str:
    """A program is machine code, and a cache may be on a disk that several machines share."""
    machine = platform.node(), platform.machine(), np.show_config("dicts").get("SIMD Extensions")
    compiler = jax.__version__, jax.lib.__version__, os.environ.get("XLA_FLAGS"), options
    return hashlib.sha256(repr((machine, compiler, lowered.in_avals, lowered.as_text())).encode()).hexdigest()
