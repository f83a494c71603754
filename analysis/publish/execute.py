"""Running a notebook with papermill: its code, and the questions that its Markdown cells ask of the kernel."""

import json
import re
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import nbformat
from nbclient.exceptions import CellExecutionError, DeadKernelError
from papermill.clientwrap import PapermillNotebookClient
from papermill.engines import NotebookExecutionManager

from analysis.errors import BuildError, InputError
from analysis.publish import prose
from analysis.publish.context import RECORD, VARIABLE, Context
from analysis.publish.kernel import kernel_environment, own_kernel
from analysis.publish.notebooks import Notebook
from analysis.publish.progress import Progress
from analysis.publish.qmd import CellOptions

_INLINE = "__import__('importlib').import_module('analysis.authoring.inline')"


def execute(notebook: Notebook, node: dict[str, Any], context: Context, progress: Progress) -> dict[str, Any]:
    """The record of a run: what each code cell gave, the `answers` for the prose, and the files that were `opened`."""
    manager = NotebookExecutionManager(nbformat.from_dict(node), progress_bar=False)
    home = None if notebook.shipped else notebook.path.parent
    summary = run(manager, notebook.name, home, {VARIABLE: context.model_dump_json()}, progress)
    code = [
        {"outputs": cell.outputs, "execution_count": cell.execution_count, "values": cell.metadata.get("values", [])}
        for cell in manager.nb.cells
        if cell.cell_type == "code"
    ]
    return dict(json.loads(json.dumps(summary | {"code": code})))


def run(manager: Any, name: str, home: Path | None, variables: dict[str, str], progress: Progress) -> dict[str, Any]:
    """Run the manager's notebook in the folder `home`, or in a scratch folder if it reads no files of its own."""
    with tempfile.TemporaryDirectory(prefix="fishpapers-") as folder:
        scratch = Path(folder)
        client = _Client(manager, km=own_kernel(scratch), record_timing=False, shutdown_kernel="immediate")
        client.paper_name, client.progress, client.watched = name, progress, home is not None
        manager.notebook_start()
        try:
            client.execute(
                cwd=str(home or scratch),
                env=kernel_environment(scratch) | variables,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                cleanup_kc=True,
            )
        finally:
            manager.cleanup_pbar()
            manager.notebook_complete()
    return client.summary


class _Client(PapermillNotebookClient):
    paper_name: str
    progress: Progress
    watched: bool
    summary: dict[str, Any]

    def papermill_execute_cells(self) -> None:
        cells, section, cells_run = self.nb.cells, "", 0
        answers: dict[str, Any] = {}
        if self.watched:
            self._ask("watch_files()", 0)
        if not any("Paper(" in cell.source for cell in cells if cell.cell_type == "code"):
            self._ask("make_paper(globals())", 0)
        for done, index in enumerate(prose.running_order(cells), 1):
            cell = cells[index]
            self.nb_man.cell_start(cell, index)
            if cell.cell_type == "code":
                self.progress.step(f"cell {done} of {len(cells)}{section}")
                self._run_code(cell, index)
                cells_run += 1
            elif cell.cell_type == "markdown":
                if heading := re.search(r"^#+ ([^{\n`]+)", cell.source, re.MULTILINE):
                    section = f", {heading[1].strip()}"
                if prose.condition(cell):
                    answers |= self._answers([prose.condition(cell)], cells_run, index)
                if prose.is_shown(cell, cells_run, answers) and (asked := prose.expressions(cell.source)):
                    answers |= self._answers(asked, cells_run, index)
            self.nb_man.cell_complete(cell, cell_index=index)
        self.summary = self._ask("summarise()", len(cells) - 1) | {"answers": answers}

    def _run_code(self, cell: Any, index: int) -> None:
        if CellOptions.of(cell.source).is_off("eval"):
            return
        self._run(cell, index, cell)
        for record in _records(cell):
            if record["kind"] == "failure":
                raise BuildError(f"{self._place(cell)}: {record['text']}")
        cell.metadata["values"] = self._ask("new_values()", index)["values"]

    def _answers(self, expressions: list[str], cells_run: int, index: int) -> dict[str, Any]:
        given = self._ask(f"answer({expressions!r}, globals())", index)["answers"]
        return {prose.question(cells_run, asked): answer for asked, answer in zip(expressions, given, strict=True)}

    def _ask(self, call: str, index: int) -> dict[str, Any]:
        """Run a call of ours in the place of a cell, and return the record that it sends."""
        cell, question = self.nb.cells[index], nbformat.v4.new_code_cell(f"{_INLINE}.{call}")
        self._run(question, index, cell)
        self.nb.cells[index] = cell
        return _records(question)[-1]

    def _place(self, cell: Any) -> str:
        first = next((line for line in cell.source.splitlines() if line.strip()), "")
        return f"{self.paper_name}, cell {cell.metadata.get('cell', 'of parameters')} ({first[:60]})"

    def _run(self, code: Any, index: int, cell: Any) -> None:
        where = self._place(cell)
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


def _records(cell: Any) -> list[dict[str, Any]]:
    return [output.data[RECORD] for output in cell.outputs if RECORD in output.get("data", {})]
