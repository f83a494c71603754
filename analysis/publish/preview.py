"""`preview`: a paper's page, served on loopback and built again at each save."""

import os
import threading
import time
import webbrowser
from collections.abc import Callable, Mapping
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs, urlparse

import watchfiles

from analysis.errors import BuildError, InputError
from analysis.publish.compute import Options, compute
from analysis.publish.edition import Edition
from analysis.publish.hashing import file_hash
from analysis.publish.meeting import Meeting
from analysis.publish.pages import render_pages
from analysis.publish.progress import Progress
from analysis.publish.renderers import Renderer
from analysis.publish.side_pages import side_page
from analysis.shipped import PACKAGE, STYLE

LOOPBACK = "127.0.0.1"
LONGEST_WAIT_S = 20  # after which a page asks again whether there is a newer one


class Page:
    """The last page that built, with what has gone wrong since."""

    def __init__(self, name: str) -> None:
        self._changed = threading.Condition()
        self._good: str | None = None
        self._name, self.content, self.version = name, b"", ""
        self.show(None, [])

    def show(self, page: str | None, problems: list[str]) -> None:
        with self._changed:
            self._good, self.version = page or self._good, str(time.time_ns())
            about = {"failed": page is None, "stale": self._good is not None, "version": self.version}
            body, end, rest = (self._good or side_page("waiting.html", name=self._name)).rpartition("</body>")
            self.content = (body + side_page("preview.html", problems=problems, **about) + end + rest).encode()
            self._changed.notify_all()

    def version_after(self, version: str) -> str:
        with self._changed:
            self._changed.wait_for(lambda: self.version != version, LONGEST_WAIT_S)
            return self.version


def preview(
    target: str | Path,
    opening: Mapping[str, Any],
    *,
    renderer: Renderer,
    options: Options,
    progress: Progress,
    port: int,
    browser: bool,
    serving: Callable[[str], None],
) -> None:
    """Runs until it is interrupted. `opening` has the arguments of `Edition.open`; `serving` is told the address."""
    if not Path(target).exists():
        Edition.open(target, **opening)  # a shipped paper, or else an error that no edit could mend
    page = Page(Path(target).stem)
    with _server(page, port) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        serving(address := f"http://{LOOPBACK}:{server.server_port}/")
        if browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        seen: dict[str, str | None] = {}
        while True:
            places = _places(target, opening)
            # The first, empty, batch of changes shows that the watch has begun, so no save during a build is missed.
            changes = watchfiles.watch(
                *places,
                watch_filter=_matters,
                step=20,
                debounce=200,
                rust_timeout=100,
                yield_on_timeout=True,
                ignore_permission_denied=True,
            )
            for batch_number, batch in enumerate(changes):
                now = {path: _hash(Path(path)) for _, path in batch}
                if batch_number == 0 or not now.items() <= seen.items():
                    seen |= now
                    page.show(*_built(target, opening, renderer, options, progress))
                    progress.step("waiting for a change")
                    if _places(target, opening) != places:
                        break


def _built(
    target: str | Path, opening: Mapping[str, Any], renderer: Renderer, options: Options, progress: Progress
) -> tuple[str | None, list[str]]:
    start = time.monotonic()
    try:
        edition = Edition.open(target, **opening)
        results = compute(edition, options, progress)
        page = render_pages(results, edition, renderer, ["html"])["html"].decode()
    except (InputError, BuildError, OSError) as error:
        progress.warn(str(error))
        return None, [str(error)]
    progress.note(f"refreshed in {time.monotonic() - start:.1f} s")
    return page, results.warnings


def _places(target: str | Path, opening: Mapping[str, Any]) -> set[Path]:
    """The folders that hold what a build reads."""
    paths = [Path(target), PACKAGE, STYLE, *filter(None, (opening.get("data"), opening.get("mapping")))]
    try:
        for edition in Meeting.around(Edition.open(target, **opening)).editions.values():
            paths += [edition.folder, edition.notebook.path, *filter(None, (edition.data, edition.mapping))]
            paths += [*edition.data_folder().files.values(), *edition.assets().values()]
    except (InputError, BuildError, OSError):
        pass  # the build says what is wrong
    folders = {path if path.is_dir() else path.parent for path in map(Path.resolve, paths) if path.exists()}
    return {folder for folder in folders if not folders & set(folder.parents)}


def _matters(_: Any, path: str) -> bool:
    """Not an editor's scratch file, or what Python and Git keep for themselves."""
    *folders, name = Path(path).parts
    litter = name.startswith((".", "~$")) or name.endswith(("~", ".swp", ".pyc", ".tmp"))
    return not litter and not {"__pycache__", ".git", ".venv", ".quarto", ".ipynb_checkpoints"} & set(folders[-3:])


def _hash(path: Path) -> str | None:
    """A folder has none, and its every change counts."""
    try:
        return file_hash(path)
    except OSError:
        return os.urandom(8).hex() if path.is_dir() else None


def _server(page: Page, port: int) -> ThreadingHTTPServer:
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            asked = urlparse(self.path)
            # Another site can point a name of its own at this address, and must not be given the paper.
            if self.headers.get("Host", "").rpartition(":")[0] not in (LOOPBACK, "localhost"):
                self.send_error(HTTPStatus.FORBIDDEN)
            elif asked.path == "/":
                self._send(page.content, "text/html")
            elif asked.path == "/version":
                self._send(page.version_after("".join(parse_qs(asked.query).get("after", []))).encode(), "text/plain")
            else:
                self.send_error(HTTPStatus.NOT_FOUND)

        def _send(self, content: bytes, kind: str) -> None:
            with suppress(ConnectionError):  # the page was closed while it waited
                self.send_response(HTTPStatus.OK)
                self.send_header("Content-Type", f"{kind}; charset=utf-8")
                self.send_header("Content-Length", str(len(content)))
                self.send_header("Cache-Control", "no-store")
                self.end_headers()
                self.wfile.write(content)

        def log_message(self, *_: Any) -> None:
            pass

    try:
        return ThreadingHTTPServer((LOOPBACK, port), Handler)
    except OSError as error:
        raise InputError(
            f"Port {port} cannot be used ({error.strerror}). Choose another, or leave --port out."
        ) from None
