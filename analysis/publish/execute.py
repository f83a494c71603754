"""Running a notebook with papermill, through an engine that also fills the values in its Markdown cells."""

import copy
import re
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from nbclient.exceptions import CellExecutionError, DeadKernelError
from nbformat.v4 import new_code_cell
from papermill.clientwrap import PapermillNotebookClient
from papermill.engines import Engine, papermill_engines
from papermill.parameterize import parameterize_notebook

from analysis.errors import BuildError, InputError
from analysis.publish.context import RECORD, VARIABLE, Context
from analysis.publish.kernel import kernel_environment, own_kernel
from analysis.publish.notebooks import Notebook
from analysis.publish.progress import Progress

_INLINE = "__import__('importlib').import_module('analysis.authoring.inline')"


def execute(notebook: Notebook, parameters: Mapping[str, Any], context: Context, progress: Progress) -> Any:
    """The executed notebook, with its named `values` and the files that it `opened` in `metadata.fishpapers`."""
    node = copy.deepcopy(notebook.node)
    node.cells = [cell for cell in node.cells if "injected-parameters" not in cell.metadata.get("tags", [])]
    kernelspec = {"name": "python3", "language": "python", "display_name": "Python 3"}
    node.metadata = {"papermill": {}, "fishpapers": {}, "kernelspec": kernelspec}
    for number, cell in enumerate(node.cells, 1):
        cell.metadata.setdefault("tags", [])
        cell.metadata["cell"] = number
        if cell.cell_type == "code":
            cell.outputs = []
    node = parameterize_notebook(node, dict(parameters), kernel_name="python3", language="python")
    for cell in node.cells:
        cell.metadata["papermill"] = {}
    with tempfile.TemporaryDirectory(prefix="fishpapers-") as scratch:
        node = papermill_engines.execute_notebook_with_engine(
            "fishpapers",
            node,
            kernel_name="python3",
            progress_bar=False,
            notebook=notebook,
            context=context,
            progress=progress,
            scratch=Path(scratch),
        )
    # Times and random cell ids would make two runs differ.
    node.metadata["papermill"] = {"parameters": dict(parameters)}
    for position, cell in enumerate(node.cells, 1):
        cell.id = f"cell-{position}"
        del cell.metadata["papermill"]
    return node


class _Engine(Engine):
    @classmethod
    def execute_managed_notebook(cls, nb_man: Any, kernel_name: str, **options: Any) -> None:
        notebook, scratch = options["notebook"], options["scratch"]
        client = _Client(nb_man, km=own_kernel(scratch), record_timing=False, shutdown_kernel="immediate")
        client.notebook, client.progress = notebook, options["progress"]
        client.execute(
            cwd=str(scratch if notebook.shipped else notebook.path.parent),
            env=kernel_environment(scratch) | {VARIABLE: options["context"].model_dump_json()},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            cleanup_kc=True,
        )


papermill_engines.register("fishpapers", _Engine)


class _Client(PapermillNotebookClient):
    notebook: Notebook
    progress: Progress

    def papermill_execute_cells(self) -> None:
        cells = self.nb.cells
        # The abstract stands first and quotes results, so it is filled last.
        order = sorted(range(len(cells)), key=lambda index: "abstract" in cells[index].metadata["tags"])
        section = ""
        if not self.notebook.shipped:
            self._ask("watch_files()", 0)
        for done, index in enumerate(order, 1):
            cell = cells[index]
            self.nb_man.cell_start(cell, index)
            if cell.cell_type == "code":
                self.progress.step(f"cell {done} of {len(cells)}{section}")
                self._run(cell, index, cell)
            elif cell.cell_type == "markdown":
                if heading := re.search(r"^#+ ([^{\n`]+)", cell.source, re.MULTILINE):
                    section = f", {heading[1].strip()}"
                when = str(cell.metadata.get("when", ""))
                if when or "`{python}" in cell.source:
                    call = f"fill_cell({cell.source!r}, {when!r}, globals())"
                    cell.source = self._ask(call, index)["markdown"]
            self.nb_man.cell_complete(cell, cell_index=index)
        summary = self._ask("summarise()", len(cells) - 1)
        self.nb.metadata["fishpapers"] = {key: summary[key] for key in ("values", "opened", "failed_tasks", "noise")}

    def _ask(self, call: str, index: int) -> dict[str, Any]:
        """Run a call of ours in the place of a cell, and return the record that it sends."""
        cell, question = self.nb.cells[index], new_code_cell(f"{_INLINE}.{call}")
        self._run(question, index, cell)
        self.nb.cells[index] = cell
        return [output.data[RECORD] for output in question.outputs if RECORD in output.get("data", {})][-1]

    def _run(self, code: Any, index: int, cell: Any) -> None:
        first = next((line for line in cell.source.splitlines() if line.strip()), "")
        where = f"{self.notebook.name}, cell {cell.metadata.get('cell', 'of parameters')} ({first[:60]})"
        try:
            self.execute_cell(code, index, store_history=code is cell)
        except DeadKernelError:
            raise BuildError(f"{where}: Python stopped. The machine may have run out of memory.") from None
        except CellExecutionError as error:
            if error.ename == "InputError":
                raise InputError(error.evalue) from None
            trace = re.sub(r"\x1b\[[\d;]*m", "", error.traceback)
            line = re.search(r"Cell In\[\d+\](?:, line |:)(\d+)", trace) if code is cell else None
            lines = cell.source.lstrip("\n").splitlines()  # as IPython counts them
            at = f"\n  line {line[1]}: {lines[int(line[1]) - 1].strip()}" if line and int(line[1]) <= len(lines) else ""
            failure = BuildError(f"{where} failed.{at}\n  {error.ename}: {error.evalue}")
            failure.add_note(trace)
            raise failure from None

    def process_message(self, message: dict[str, Any], cell: Any, index: int) -> Any:
        record = message["content"].get("data", {}).get(RECORD, {}) if message["msg_type"] == "display_data" else {}
        if record.get("kind") != "progress":
            return super().process_message(message, cell, index)
        self.progress.step("{what}: {done} of {total}".format_map(record))
        if record["done"] == record["total"] and record["reused"]:
            self.progress.note("{what}: reused {reused} of {total} from the cache".format_map(record))
        return None
