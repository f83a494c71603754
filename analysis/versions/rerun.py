"""Computing a finished build again from its stored inputs."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from analysis.errors import BuildError, InputError, some
from analysis.publish.compute import Options, compute
from analysis.publish.edition import Edition, EditionFile
from analysis.publish.notebooks import Notebook, papers
from analysis.publish.progress import Progress
from analysis.settings import read_settings
from analysis.versions.output import Output


def rerun(build: Output, parameters: Mapping[str, Any], options: Options, progress: Progress, *, trust: bool) -> Output:
    """A shipped paper runs as it is installed. A stored notebook is code, so it runs only on trust."""
    if build.bundle is None:
        raise InputError(f"{build.name} cannot be rerun: it is not a release, and the cache lacks its inputs.")
    if build.withheld:
        raise InputError(
            f"{build.name} leaves out {some(sorted(build.withheld))} as confidential, so it was not rerun. "
            "`fishpapers verify` takes their folder as --data, or checks the hashes alone with --no-rerun."
        )
    with build.unpacked() as file:
        settings = read_settings(file, EditionFile)
        sources = [file.parent / name.replace("\\", "/") for names in settings.takes.values() for name in names]
        if not trust and (settings.paper not in papers() or not all(source.is_dir() for source in sources)):
            raise InputError(
                f"{build.name} has a notebook of its own, which can run any code, so it was not rerun. "
                "Read it under inputs/, and add --trust if you trust it."
            )
        edition = Edition.open(file)
        if edition.notebook.shipped and trust:
            stored = Notebook(file.parent / "outside" / "shipped" / "paper.py")
            edition = edition if stored.content() == edition.notebook.content() else replace(edition, notebook=stored)
        # Every parameter is given, so that a later default cannot stand in.
        edition = replace(edition, overrides=dict(parameters))
        # The edition's text may have tables, but under other parameters it may quote what is no longer there.
        as_built = parameters == build.manifest["parameters"] and edition.settings.text
        results = compute(edition if as_built else edition.without_words(), options, progress)
    if strangers := results.manifest["inputs"].items() - build.manifest["inputs"].items():
        raise BuildError(f"The rerun read {some(sorted(dict(strangers)))}, which {build.name} did not record.")
    return Output.of("the rerun", results)
