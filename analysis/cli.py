"""The `fishpapers` command. Each command imports what it needs, so that `--help` is quick."""

import json
import shlex
import sys
from contextlib import suppress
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
Engine = Annotated[str, typer.Option(metavar="auto|quarto|builtin", help="auto takes Quarto if it is 1.9 or later.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="A Dask cluster, in place of local processes.")]
Trust = Annotated[bool, typer.Option("--trust", help="Let a stored notebook run. It can run any code.")]
Jobs = Annotated[int | None, typer.Option(min=1, max=1024, metavar="N", help="Papers, fits or runs at a time.")]
NoCache = Annotated[bool, typer.Option("--no-cache", help="Compute everything afresh.")]


@app.command()
def render(
    targets: Annotated[list[str] | None, typer.Argument(metavar="[PAPER|EDITION.yml|FILE.qmd|FOLDER]...")] = None,
    data: Data = None,
    mapping: Mapping = None,
    parameter: Parameters = None,
    to: To = "pdf,html",
    out: Out = Path("output"),
    engine: Engine = "auto",
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    no_cache: NoCache = False,
) -> None:
    """Build papers, or a folder of them, each after those that it reads. With no name, build every shipped edition."""
    from analysis.publish.build import Builder
    from analysis.publish.compute import Options
    from analysis.publish.meeting import Meeting
    from analysis.publish.renderers import Renderer, check_formats

    if not targets and (data or mapping or parameter):
        raise InputError("Name the paper that --data, --mapping or -p is for. `fishpapers list` shows them.")
    builder = Builder(out, Options(jobs, scheduler, not no_cache), Renderer.choose(engine), check_formats(to))
    meeting = Meeting.of(targets or analysis.papers(), data=data, mapping=mapping, parameters=_pairs(parameter))
    outcome = Outcome()
    with TerminalProgress("render") as progress:
        for done in builder.build_all(meeting, progress):
            with outcome.attempt():
                if done.error:
                    raise meeting.explained(done)
                say(f"Wrote {out / done.name} in {done.seconds:.1f} s")
    raise typer.Exit(outcome.code)


@app.command()
def preview(
    target: Annotated[str, typer.Argument(metavar="PAPER|EDITION.yml|FILE.qmd")],
    data: Data = None,
    mapping: Mapping = None,
    parameter: Parameters = None,
    engine: Annotated[str, typer.Option(metavar="builtin|quarto", help="The built-in one is the quicker.")] = "builtin",
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="By default, any that is free.")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    jobs: Jobs = None,
) -> None:
    """Show a paper in the browser, and refresh it at each save. Ctrl-C stops."""
    from analysis.publish.compute import Options
    from analysis.publish.preview import preview as serve
    from analysis.publish.renderers import Renderer

    opening = {"data": data, "mapping": mapping, "parameters": _pairs(parameter)}
    with suppress(KeyboardInterrupt), TerminalProgress(Path(target).stem) as progress:
        serve(
            target,
            opening,
            renderer=Renderer.choose(engine),
            options=Options(jobs),
            progress=progress,
            port=port,
            browser=not no_browser,
            serving=lambda address: say(f"The paper is at {address} until you press Ctrl-C."),
        )


@app.command("list")
def list_papers(paper: Annotated[str | None, typer.Argument(metavar="[PAPER]")] = None) -> None:
    """Show the papers, or one paper's parameters, tables and labels."""
    from analysis.publish.notebooks import Notebook

    if paper is None:
        for name in analysis.papers():
            say(f"{name:20}{Notebook.find(name, Path.cwd()).declared.summary}")
        return
    from analysis.inputs.tables import schemas
    from analysis.publish.edition import Edition
    from analysis.publish.labels import possible_labels, section_titles

    notebook = Edition.open(paper).notebook if paper.endswith((".yml", ".yaml")) else Notebook.find(paper, Path.cwd())
    say(f"{notebook.name}: {notebook.declared.summary}\n\nParameters")
    for each in notebook.parameters.values():
        say(f"  {each.name}: {each.type} = {json.dumps(each.default)}\n      {each.help}")
    say("\nTables (a name in brackets is optional)")
    for name in (*notebook.declared.tables, *notebook.declared.optional_tables):
        table = schemas()[name]
        columns = ", ".join(column.name if column.required else f"[{column.name}]" for column in table.columns)
        say(f"  {name if name in notebook.declared.tables else f'[{name}]'}: a row is {table.row}\n      {columns}")
    labels, titles = possible_labels(notebook), section_titles(notebook)
    say("\nSections, and exhibits. The data decide which a build has, and its manifest.json lists those.")
    for label in sorted(labels, key=lambda label: "stf".index(label[0]) if label[0] in "stf" else 0):
        say(f"  {label:34} {titles.get(label, '')}".rstrip())


@app.command()
def check(data: Annotated[Path, typer.Argument(metavar="DIR")], mapping: Mapping = None) -> None:
    """List every problem in a data folder. Errors stop a build; doubts are listed in the paper."""
    from analysis.inputs.loading import inspect
    from analysis.settings import read_yaml

    if data.suffix.lower() in (".yml", ".yaml") and "paper" in (read_yaml(data) or {}):
        from analysis.publish.edition import Edition

        edition = Edition.open(data, mapping=mapping)
        data, mapping = edition.data or edition.folder / "data", edition.mapping
        if taken := ", ".join(edition.settings.takes):
            say(f"The tables that it takes from other papers ({taken}) are checked when it is built.")
            if edition.data is None:
                return
    dataset, problems = inspect(data, mapping)
    for problem in problems:
        say(f"{'Doubt' if problem.doubt else 'Error'}: {problem}")
    for row in dataset.account.itertuples():
        say(f"{row.table}: {row.kept:,} of {row.read:,} rows of {row.file}")
    for table, heads in dataset.unused.items():
        say(f"Columns of {table} that are not used: {', '.join(heads)}")
    for sentence in dataset.rescaled:
        say(sentence)
    if dataset.unread:
        say(f"Not read: {', '.join(dataset.unread)}")
    errors = sum(not problem.doubt for problem in problems)
    say(f"Errors: {errors}. Doubts: {len(problems) - errors}.")
    raise typer.Exit(1 if errors else 0)


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR")],
    paper: Annotated[str | None, typer.Option("--paper", metavar="PAPER", help="A shipped paper.")] = None,
    notebook: Annotated[bool, typer.Option("--notebook", help="Add its text to edit; alone, a blank paper.")] = False,
    data: Data = None,
    empty: Annotated[bool, typer.Option("--empty", help="Data files with heads alone, not the example.")] = False,
    meeting: Annotated[bool, typer.Option("--meeting", help="An example of editions that read each other.")] = False,
) -> None:
    """Start an edition, with data files to fill in."""
    edition = analysis.init(folder, paper, notebook=notebook, data=data, empty=empty, meeting=meeting)
    if meeting:
        say(f"Wrote a meeting on simulated data, whose last paper is {edition}. To build it:")
        say(f"  cd {shlex.quote(str(folder))}\n  fishpapers render .")
        return
    files = f"Fill in the files in {folder / 'data'}" if empty else f"{folder / 'data'} holds example files to replace"
    if data and "\nmapping: " in edition.read_text(encoding="utf-8"):
        say(f"Drafted {folder / 'dataset.yml'}. Check its guesses, and replace each UNIT.")
    say(f"Wrote {edition}. {'' if data else f'{files}. '}To build it:")
    say(f"  cd {shlex.quote(str(folder))}\n  fishpapers render {edition.name}")


@app.command()
def release(
    edition: Annotated[Path, typer.Argument(metavar="EDITION.yml|FOLDER")],
    confidential: Annotated[
        list[str] | None, typer.Option(metavar="FILE", help="Keep only this data file's hash; '*' for all.")
    ] = None,
    to: To = "pdf,html",
    engine: Engine = "auto",
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    no_cache: NoCache = False,
) -> None:
    """Freeze the next version, in releases/ beside the edition. In a meeting's folder, of each that has changed."""
    from analysis.publish.compute import Options
    from analysis.versions.release import Releaser

    releaser = Releaser.of(edition, confidential or [], Options(jobs, scheduler, not no_cache), engine, to)
    outcome = Outcome()
    with TerminalProgress(edition.stem) as progress:
        for done in releaser.release_all(progress):
            with outcome.attempt():
                if not (done.made and (folder := done.made.folder)):
                    raise releaser.meeting.explained(done)
                shown = folder.relative_to(Path.cwd()) if folder.is_relative_to(Path.cwd()) else folder
                say(f"Released {shown}" if folder in releaser.frozen else f"{done.name} is still as in {shown}")
    raise typer.Exit(outcome.code)


@app.command()
def verify(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER")],
    tolerance: Annotated[float, typer.Option(metavar="SHARE", help="How far a number may differ.")] = 1e-6,
    trust: Trust = False,
    data: Annotated[Path | None, typer.Option(metavar="DIR", help="Where its confidential inputs are.")] = None,
    no_rerun: Annotated[bool, typer.Option("--no-rerun", help="Check the hashes alone.")] = False,
    jobs: Jobs = None,
) -> None:
    """Check a release's files, rerun it, and compare the numbers; and so for each release that it reads."""
    options = {"tolerance": tolerance, "trust": trust, "data": data, "rerun": not no_rerun, "jobs": jobs}
    with TerminalProgress(folder.name) as progress:
        found = analysis.verify(folder, progress=progress, **options)
    say(str(found))
    raise typer.Exit(0 if found.ok else 1)


@app.command()
def diff(
    old: Annotated[Path, typer.Argument(metavar="OLD")],
    new: Annotated[Path, typer.Argument(metavar="NEW")],
    html: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write a page, with the figures.")] = None,
    apportion: Annotated[bool, typer.Option("--apportion", help="Rerun to split each change by cause.")] = False,
    trust: Trust = False,
    jobs: Jobs = None,
) -> None:
    """Show what moved between two output or release folders, and why."""
    from analysis.publish.side_pages import check_place, write_page

    if html:
        check_place(html)
    with TerminalProgress("diff") as progress:
        found = analysis.diff(old, new, apportion=apportion, trust=trust, jobs=jobs, progress=progress)
    say(str(found))
    if html:
        write_page(html, found.html())
        say(f"\nWrote {html}")


@app.command()
def sweep(
    target: Annotated[str, typer.Argument(metavar="PAPER|EDITION.yml")],
    over: Annotated[
        list[str] | None, typer.Option(metavar="NAME=A,B", help="Values to run; several are crossed.")
    ] = None,
    each_cruise: Annotated[bool, typer.Option("--each-cruise", help="One run for each cruise.")] = False,
    data: Data = None,
    mapping: Mapping = None,
    parameter: Parameters = None,
    out: Out = Path("output"),
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    no_cache: NoCache = False,
) -> None:
    """Run an edition over parameter values or cruises, and write one comparison table."""
    from analysis.versions.sweep import summary

    inputs = {"data": data, "mapping": mapping, "parameters": _pairs(parameter), "each_cruise": each_cruise}
    options = {"out": out, "jobs": jobs, "scheduler": scheduler, "cache": not no_cache}
    with TerminalProgress(Path(target).stem) as progress:
        table = analysis.sweep(target, _pairs(over), progress=progress, **inputs, **options)
    say(f"{summary(table)}\nWrote {table.attrs['folder'] / 'comparison.csv'}")
    raise typer.Exit(1 if table.error.ne("").any() else 0)


@app.command()
def cache(clear: Annotated[bool, typer.Option("--clear", help="Remove every entry.")] = False) -> None:
    """Show where the cache is and its size, or clear it."""
    from analysis.publish.cache import Cache

    if clear:
        say(f"Removed {analysis.clear_cache():,} entries.")
    sizes = [entry.stat().st_size for entry in Cache().entries()]
    say(f"{Cache().folder}: {len(sizes):,} entries, {sum(sizes) / 1e6:,.1f} MB")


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
        # On Windows, Click expands * as a shell would, and release has a * of its own.
        app(prog_name="fishpapers", windows_expand_args=sys.argv[1:2] != ["release"])
    sys.exit(outcome.code)
