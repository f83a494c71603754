"""The HTML in a real browser, offline."""

import re
import subprocess
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlparse
from urllib.request import ProxyHandler, Request, build_opener, url2pathname

import psutil
import pytest

import analysis
from helpers import COMMAND, SMALL_SURVEY, build, write_data, write_edition

WIDTHS = {"phone": 360, "desktop": 1400}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    out = tmp_path_factory.mktemp("site") / "Hake WG #1"
    paper = build("vessel-calibration", out, "html")
    other = build("vessel-calibration", out / "other", (), parameters={"target_year": 2012})
    (out / "diff.html").write_text(analysis.diff(paper, other).html(), encoding="utf-8")
    return {"paper": paper / "vessel-calibration.html", "index": out / "index.html", "diff": out / "diff.html"}


def assert_sound(browser, page, width):
    browser.open(page, width)
    assert browser.complaints() == []
    assert browser.evaluate("document.documentElement.scrollWidth") <= width
    assert browser.evaluate("[...document.images].filter(i => !i.naturalWidth || !i.alt).length") == 0
    targets = "[...document.querySelectorAll('a[href^=\"#\"]')].map(a => decodeURIComponent(a.hash.slice(1)))"
    assert browser.evaluate(f"{targets}.filter(id => !document.getElementById(id))") == []
    links = browser.evaluate("[...document.links].map(a => a.href.slice(0, 500))")
    assert links
    assert all(Path(url2pathname(urlparse(link).path)).is_file() for link in links if link.startswith("file:"))


@pytest.mark.parametrize("width", WIDTHS)
@pytest.mark.parametrize("page", ["paper", "index", "diff"])
def test_no_error_no_broken_link_and_no_sideways_scroll(browser, site, page, width):
    assert_sound(browser, site[page], WIDTHS[width])


@pytest.mark.parametrize("width", WIDTHS)
def test_maths_displays(browser, site, width):
    browser.open(site["paper"], WIDTHS[width])
    assert browser.evaluate("[...document.fonts].some(f => f.family.includes('Math') && f.status == 'loaded')")
    gaps = browser.evaluate(
        "[...document.querySelectorAll('math[display=block] mfrac')].map(f =>"
        " f.children[1].getBoundingClientRect().top - f.children[0].getBoundingClientRect().bottom)"
    )
    assert gaps and min(gaps) > 0  # each numerator stands above its denominator
    assert "\\" not in browser.evaluate("document.querySelector('main').innerText")


def test_each_exhibit_links_to_its_data_and_its_code(browser, site, tmp_path):
    browser.open(site["paper"], WIDTHS["phone"])
    files = sorted(site["paper"].parent.glob("*/*.csv"))
    offered = browser.evaluate("[...document.querySelectorAll('a[download]')].map(a => a.download)")
    assert sorted(offered) == sorted(file.name for file in files)
    for file in (files[0], files[-1]):
        browser.download(f'a[download="{file.name}"]', tmp_path)
        assert (tmp_path / file.name).read_bytes() == file.read_bytes()
    browser.evaluate("document.querySelector('figure a[href^=\"#code\"]').click()")
    assert "paper.table(" in browser.evaluate("document.querySelector('details[open]').innerText")
    equations = browser.evaluate("[...document.querySelectorAll('.links a[href^=\"#eq-\"]')].map(a => a.textContent)")
    assert {text.split()[0] for text in equations} == {"Equation"}


def test_a_number_shows_its_name_its_full_value_its_cell_and_what_it_was(browser, tmp_path):
    cells = """
        third = paper.data["catches"].catch_kg.sum() / 7

        # %%
        paper.say("Of 13 hauls, one had {kg:.0f} kg.", kg=third)

        # %% [markdown]
        # That is `{python} third:.1f` kg, or $x = `{python} third:.1f`$.
    """
    edition = write_edition(tmp_path, cells, edition="summary: It was {kg:.2f} kg.")
    analysis.release(edition, to=())
    write_data(tmp_path / "data", catches=SMALL_SURVEY["catches"].replace("60", "61.5"))
    browser.open(analysis.release(edition, to="html", engine="builtin") / "own.html", WIDTHS["phone"])
    marked = browser.evaluate("[...document.querySelectorAll('.value')].map(v => v.textContent)")
    assert marked == ["13.07", "13", "13.1"]
    x, y = browser.evaluate("(box => [box.x + 3, box.y + 5])(document.querySelector('.value').getBoundingClientRect())")
    browser.call("Input.dispatchMouseEvent", type="mouseMoved", x=x, y=y)
    tip = "document.querySelector('[role=tooltip]:not([hidden])')"
    assert browser.until(f"{tip}?.innerText").split("\n") == [
        "kg",
        repr(91.5 / 7),
        f"In version 1: {90 / 7!r}",
        "Made by cell 4",
    ]
    browser.call("Emulation.setFocusEmulationEnabled", enabled=True)
    browser.evaluate("document.querySelector('[data-name=third]').focus()")
    assert "Made by cell 3" in browser.evaluate(f"{tip}.innerText")
    assert browser.evaluate(f"{tip}.getBoundingClientRect().right") <= WIDTHS["phone"]
    browser.evaluate(f"{tip}.querySelector('a').click()")
    assert "sum() / 7" in browser.evaluate("document.querySelector(':target').innerText")
    assert browser.complaints() == []


def test_an_exhibits_code_leads_on_to_the_function_that_did_the_work(browser, site):
    browser.open(site["paper"], WIDTHS["desktop"])
    browser.evaluate("document.querySelector('#tbl-calibrated a[href^=\"#code\"]').click()")
    follow = """(async (wanted) => {  // every link from here on, nearest first
        const waiting = [document.querySelector(':target')];
        for (const place of waiting) for (const link of place.querySelectorAll('.leads a')) {
            const next = document.getElementById(link.hash.slice(1));
            if (next.id.endsWith(wanted)) { link.click(); return next.innerText; }
            if (!waiting.includes(next)) waiting.push(next);
        }
    })"""
    assert "def fit(" in browser.evaluate(f"{follow}('vessels.calibration.fit')")


@pytest.mark.slow
def test_the_preview_follows_each_save_and_shows_each_error(browser, tmp_path):
    edition = write_edition(tmp_path, 'paper.values(kg=paper.data["catches"].catch_kg.sum())', edition="text: text.qmd")
    text, shown = tmp_path / "text.qmd", "document.body.innerText"
    text.write_text("# Catch\n\nIt was {kg:.0f} kg.")
    with subprocess.Popen([*COMMAND, "preview", edition, "--no-browser"], stdout=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"http://127\.0\.0\.1:\d+/", server.stdout.readline())[0]
            listening = psutil.Process(server.pid).net_connections()
            assert {socket.laddr.ip for socket in listening if socket.status == "LISTEN"} == {"127.0.0.1"}
            browser.open(address, WIDTHS["desktop"])
            browser.until(f"{shown}.includes('It was 90 kg')")
            text.write_text("# Catch\n\nIt came to {kgs} kg.")
            browser.until(f"{shown}.includes('Did you mean kg') && {shown}.includes('It was 90 kg')")
            text.write_text("# Catch\n\nIt came to {kg:.0f} kg.")
            browser.until(f"{shown}.includes('It came to 90 kg') && !{shown}.includes('Did you mean')")
            write_data(tmp_path / "data", catches=SMALL_SURVEY["catches"].replace("60", "70"))
            browser.until(f"{shown}.includes('It came to 100 kg')")
            with pytest.raises(HTTPError, match="403"):
                build_opener(ProxyHandler({})).open(Request(address, headers={"Host": "other.example:80"}))
        finally:
            server.terminate()
