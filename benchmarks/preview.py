"""From saving an edit of an edition's text to the refreshed page, against a cold build of species-split."""

import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

from measure import ROOT

EDITS = 7
COMMAND = [sys.executable, "-m", "analysis"]


def page_with(address, words):
    """Wait as the page's own script does, and fetch the page again each time that there is a newer one."""
    fetch = build_opener(ProxyHandler({})).open
    while words not in (page := fetch(address).read().decode()):
        fetch(address + re.search(r"version\?after=\d+", page)[0]).read()


with tempfile.TemporaryDirectory() as scratch:
    os.environ["FISHPAPERS_CACHE"] = f"{scratch}/cache"
    edition, text = Path(scratch, "paper", "split.yml"), Path(scratch, "paper", "text.qmd")
    edition.parent.mkdir()
    edition.write_text(f"paper: species-split\ndata: {ROOT / 'data/example/demersal'}\ntext: text.qmd")
    text.write_text("# Background\n\nEdit 0.")
    start = time.perf_counter()
    subprocess.run([*COMMAND, "render", edition, "--engine", "builtin", "--out", f"{scratch}/out"], check=True)
    cold, times = time.perf_counter() - start, []
    with subprocess.Popen([*COMMAND, "preview", edition, "--no-browser"], stdout=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"http\S+", server.stdout.readline())[0]
            page_with(address, "Edit 0.")
            for edit in range(1, EDITS + 1):
                start = time.perf_counter()
                text.write_text(f"# Background\n\nEdit {edit}.")
                page_with(address, f"Edit {edit}.")
                times.append(time.perf_counter() - start)
        finally:
            server.terminate()
    middle = statistics.median(times)
    print(
        f"cold {cold:.1f} s; refresh {middle:.2f} s ({min(times):.2f} to {max(times):.2f}); {cold / middle:.0f} times"
    )
