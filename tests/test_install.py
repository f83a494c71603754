"""The distribution works away from the checkout."""

import os
import shutil
import subprocess
import sys

import pytest

from helpers import ROOT, pdf_text


def run(*command, **options):
    subprocess.run([str(part) for part in command], check=True, **options)


@pytest.mark.slow
@pytest.mark.parametrize("route", ["wheel", "git"])
def test_an_installed_copy_renders_from_any_folder(tmp_path, route):
    source, site, elsewhere = tmp_path / "source", tmp_path / "site", tmp_path / "elsewhere"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "output", "__pycache__"))
    if route == "wheel":
        run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, source)
        (package,) = tmp_path.glob("*.whl")
    else:
        for step in ("init", "add .", "-c user.name=test -c user.email=test@example.org commit -m test"):
            run("git", *step.split(), cwd=source, capture_output=True)
        package = f"git+{source.as_uri()}"
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--no-build-isolation", "--target", site, package)
    shutil.rmtree(source)
    elsewhere.mkdir()
    options = {"cwd": elsewhere, "env": os.environ | {"PYTHONPATH": str(site), "FISHPAPERS_CACHE": str(tmp_path / "c")}}
    run(sys.executable, "-c", f"import analysis; assert analysis.__file__.startswith({str(site)!r})", **options)
    run(site / "bin" / "fishpapers", "render", "vessel-calibration", "cruise-report", "--engine", "builtin", **options)
    assert "304.63" in pdf_text(elsewhere / "output" / "vessel-calibration")
    assert "Simulated data" in pdf_text(elsewhere / "output" / "cruise-report")
