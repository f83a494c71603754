"""What papermill loads through our entry point: the engine `fishpapers`, and a reader of typed parameters.

papermill imports this module whenever it starts, so it imports little, and papermill itself only at the end.
"""

import ast
from pathlib import Path
from typing import Any


class Engine:
    """Runs a paper in our own kernel, in the notebook's folder, and fills the values in its Markdown cells."""

    @classmethod
    def nb_kernel_name(cls, nb: Any, name: str | None = None) -> str:
        return name or "python3"

    @classmethod
    def nb_language(cls, nb: Any, language: str | None = None) -> str:
        return "python"

    @classmethod
    def execute_notebook(cls, nb: Any, kernel_name: str, **options: Any) -> Any:
        from papermill.engines import NotebookExecutionManager

        from analysis.markup import unmarked
        from analysis.publish.execute import run
        from analysis.publish.progress import Progress
        from analysis.publish.prose import Filling

        own = (cell for cell in nb.cells if "injected-parameters" not in cell.metadata.tags)
        for number, cell in enumerate(own, 1):
            cell.metadata["cell"] = number
        passed = {name: options[name] for name in ("output_path", "progress_bar", "log_output") if name in options}
        manager, source = NotebookExecutionManager(nb, **passed), Path(str(options.get("input_path")))
        home = source.absolute().parent if source.is_file() else Path.cwd()
        answers = run(manager, source.name, home, {}, Progress())["answers"]
        Filling(answers, keeps_rounding=False).fill(manager.nb.cells)
        for cell in manager.nb.cells:
            cell.source = unmarked(cell.source)
        return manager.nb


def _teach_papermill_types() -> None:
    """Its own pattern cannot read an annotation such as `int | None`, and so calls that parameter unknown."""
    from papermill.models import Parameter
    from papermill.translators import PythonTranslator, papermill_translators

    class TypedTranslator(PythonTranslator):
        @classmethod
        def inspect(cls, parameters_cell: Any) -> list[Any]:
            source = parameters_cell["source"]
            try:
                statements = ast.parse(source).body
            except SyntaxError:
                return list(super().inspect(parameters_cell))
            found: list[Any] = []
            lines = source.splitlines()
            for node in statements:
                own = ast.get_source_segment(source, node) or ""
                whole = "\n".join(lines[node.lineno - 1 : node.end_lineno])
                known = [] if own.count("=") > 1 else super().inspect({"source": whole})
                match node:
                    case ast.AnnAssign(ast.Name(name), annotation, ast.expr() as value) if not known:
                        above = lines[node.lineno - 2] if node.lineno > 1 else ""
                        comment = above.lstrip("# ") if above.startswith("#") else ""
                        known = [Parameter(name, ast.unparse(annotation), ast.unparse(value), comment)]
                    case ast.Assign([ast.Name(name)], value) if not known:
                        known = [Parameter(name, "None", ast.unparse(value), "")]
                found += known
            return found

    papermill_translators.register("python", TypedTranslator)


_teach_papermill_types()
