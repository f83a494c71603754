"""The `fishpapers` command. Each command imports what it needs, so that `--help` is quick."""

import json
import sys
import time
from pathlib import Path
from typing import Annotated

import typer

import analysis
from analysis.errors import InputError
from analysis.terminal import Outcome, TerminalProgress, say

app = typer.Typer(
    help="Fisheries working-group papers that compute themselves.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)

Data = Annotated[Path | None, typer.Option(metavar="DIR", help="Your data: a folder, or one workbook.")]
Mapping = Annotated[Path | None, typer.Option(metavar="FILE", help="A dataset.yml kept outside the data folder.")]
Parameters = Annotated[
    list[str] | None, typer.Option("-p", "--parameter", metavar="NAME=VALUE", help="A list is a,b or YAML.")
]
To = Annotated[str, typer.Option(metavar="FORMATS", help="Any of pdf,html,docx.")]
Out = Annotated[Path, typer.Option(metavar="DIR", help="Where the outputs go.")]
Engine = Annotated[str, typer.Option(metavar="auto|quarto|builtin", help="auto takes Quarto if it is on the PATH.")]
Jobs = Annotated[int | None, typer.Option(min=1, max=1024, metavar="N", help="Processes for fits and runs.")]
NoCache = Annotated[bool, typer.Option("--no-cache", help="Compute everything afresh.")]


@app.command()
def render(
    targets: Annotated[list[str] | None, typer.Argument(metavar="[PAPER|EDITION.yml]...")] = None,
    data: Data = None,
    mapping: Mapping = None,
    parameter: Parameters = None,
    to: To = "pdf,html",
    out: Out = Path("output"),
    engine: Engine = "auto",
    jobs: Jobs = None,
    no_cache: NoCache = False,
) -> None:
    """Build papers. With no name, build every shipped edition."""
    if not targets and (data or mapping or parameter):
        raise InputError("Name the paper that --data, --mapping or -p is for. `fishpapers list` shows them.")
    names = [Path(target).stem for target in targets or []]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"Two builds would both write {out / twice[0]}. Rename one, or give each its own --out.")
    outcome = Outcome()
    for target in targets or analysis.papers():
        start = time.monotonic()
        with outcome.attempt():
            with TerminalProgress(Path(target).stem) as progress:
                folder = analysis.render(
                    target,
                    data=data,
                    mapping=mapping,
                    parameters=_pairs(parameter),
                    to=to,
                    out=out,
                    engine=engine,
                    jobs=jobs,
                    cache=not no_cache,
                    progress=progress,
                )
            say(f"Wrote {folder} in {time.monotonic() - start:.1f} s")
    raise typer.Exit(outcome.code)


@app.command("list")
def list_papers(paper: Annotated[str | None, typer.Argument(metavar="[PAPER]")] = None) -> None:
    """Show the papers, or one paper's parameters and tables."""
    from analysis.publish.notebooks import Notebook

    if paper is None:
        for name in analysis.papers():
            say(f"{name:20}{Notebook.find(name, Path.cwd()).declared.summary}")
        return
    from analysis.inputs.tables import schemas

    notebook = Notebook.find(paper, Path.cwd())
    say(f"{notebook.name}: {notebook.declared.summary}\n\nParameters")
    for each in notebook.parameters.values():
        say(f"  {each.name}: {each.type} = {json.dumps(each.default)}\n      {each.help}")
    say("\nTables (a name in brackets is optional)")
    for name in (*notebook.declared.tables, *notebook.declared.optional_tables):
        table = schemas()[name]
        columns = ", ".join(column.name if column.required else f"[{column.name}]" for column in table.columns)
        say(f"  {name if name in notebook.declared.tables else f'[{name}]'}: a row is {table.row}\n      {columns}")


@app.command()
def check(data: Annotated[Path, typer.Argument(metavar="DIR")], mapping: Mapping = None) -> None:
    """List every problem in a data folder. Errors stop a build; doubts are listed in the paper."""
    from analysis.inputs.dataset import inspect

    account, problems = inspect(data, mapping)
    for problem in problems:
        say(f"{'Doubt' if problem.doubt else 'Error'}: {problem}")
    for row in account.itertuples():
        say(f"{row.table}: {row.kept:,} of {row.read:,} rows of {row.file}")
    errors = sum(not problem.doubt for problem in problems)
    say(f"Errors: {errors}. Doubts: {len(problems) - errors}.")
    raise typer.Exit(1 if errors else 0)


def _pairs(options: list[str] | None) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for option in options or []:
        name, equals, value = option.partition("=")
        if not equals or name.strip() in pairs:
            raise InputError(f"{option}: give each parameter once, as NAME=VALUE.")
        pairs[name.strip()] = value
    return pairs


def main() -> None:
    outcome = Outcome()
    with outcome.attempt():
        app(prog_name="fishpapers")
    sys.exit(outcome.code)
