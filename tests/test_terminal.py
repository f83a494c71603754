"""The commands as a person at a terminal sees them, where progress is drawn live and lines are printed above it."""

import os
import re
import signal
import subprocess
import threading
from contextlib import suppress

import pytest

from helpers import COMMAND, write_edition
from small_meeting import small_meeting

pytestmark = pytest.mark.skipif(os.name != "posix", reason="they need a pseudo-terminal")
QUICK = ("--to", "html", "--engine", "builtin")
# A shell's background job ignores Ctrl-C, and so would all that the tests start from one.
IN_FOREGROUND = (
    "import os, signal, sys; signal.signal(signal.SIGINT, signal.SIG_DFL); os.execv(sys.argv[1], sys.argv[1:])"
)
HUNG_SECONDS = 300
SHOW_CURSOR, HIDE_CURSOR = b"\x1b[?25h", b"\x1b[?25l"


def at_terminal(folder, *arguments, code=0, stdout=None, interrupt_at=None, **variables):
    """What reached a narrow terminal, without its escape sequences. Ctrl-C is pressed when `interrupt_at` shows."""
    screen, terminal = os.openpty()
    streams = {"stdin": subprocess.DEVNULL, "stdout": stdout or terminal, "stderr": terminal}
    env = os.environ | {"TERM": "xterm", "COLUMNS": "40", "PYTHONIOENCODING": "utf-8"} | variables
    shown, command = b"", [COMMAND[0], "-c", IN_FOREGROUND, *COMMAND, *arguments]
    with subprocess.Popen(command, cwd=folder, env=env, start_new_session=True, **streams) as process:
        os.close(terminal)
        (watchdog := threading.Timer(HUNG_SECONDS, os.killpg, [process.pid, signal.SIGKILL])).start()
        with suppress(OSError):  # which is how Linux says that the other end has closed
            while more := os.read(screen, 4096):
                shown += more
                if interrupt_at and interrupt_at.encode() in shown:
                    os.killpg(process.pid, signal.SIGINT)
                    interrupt_at = None
    watchdog.cancel()
    os.close(screen)
    text = re.sub(r"\x1b\[[\d;?]*[A-Za-z]", "", shown.decode(env["PYTHONIOENCODING"]))
    assert process.returncode == code and "Traceback" not in text, text
    assert shown.rfind(SHOW_CURSOR) >= shown.rfind(HIDE_CURSOR)
    return text


def test_lines_are_printed_whole_above_the_progress_unless_they_are_bound_for_a_file(tmp_path):
    small_meeting(tmp_path)
    first = at_terminal(tmp_path, "render", ".", *QUICK)
    assert first.count("Wrote output") == 3
    with (tmp_path / "log").open("w") as log:
        again = at_terminal(tmp_path, "render", ".", *QUICK, stdout=log)
    assert "advice: nothing has changed; reused the whole build from the cache" in again and "Wrote" not in again
    assert (tmp_path / "log").read_text().count("Wrote output") == 3


@pytest.mark.parametrize("kind", [{"PYTHONIOENCODING": "ascii"}, {"TERM": "dumb"}], ids=["ascii", "dumb"])
def test_a_plain_terminal_is_told_of_progress_and_of_errors(tmp_path, kind):
    write_edition(tmp_path, "raise ValueError('No fish at Tromsø')").rename(tmp_path / "år.yml")
    shown = at_terminal(tmp_path, "render", "år.yml", *QUICK, code=1, **kind)
    assert re.search(r"(?s).r: (starting|cell).*Error: .*No fish at Troms.", shown)


def test_ctrl_c_ends_a_build_quietly(tmp_path):
    write_edition(tmp_path, "import time\ntime.sleep(60)")
    at_terminal(tmp_path, "render", "own.yml", *QUICK, code=130, interrupt_at="cell 3")
    assert not (tmp_path / "output" / "own").exists()


@pytest.mark.slow
def test_the_other_commands_that_show_progress(tmp_path):
    write_edition(tmp_path, 'paper.say("Caught {kg:g} kg.", kg=90 * factor)', "factor: float = 1.0")
    assert "Released releases/own/v1" in at_terminal(tmp_path, "release", "own.yml", *QUICK)
    assert "Passed." in at_terminal(tmp_path, "verify", "releases/own/v1", "--trust")
    assert "Wrote output/own" in at_terminal(tmp_path, "render", "own.yml", "-p", "factor=2", *QUICK)
    assert "factor" in at_terminal(tmp_path, "diff", "releases/own/v1", "output/own", "--apportion", "--trust")
    assert "comparison.csv" in at_terminal(tmp_path, "sweep", "own.yml", "--over", "factor=1,2")
    shown = at_terminal(tmp_path, "preview", "own.yml", "--no-browser", interrupt_at="waiting for a change")
    assert "The paper is at http://127.0.0.1:" in shown and "own: refreshed in" in shown
