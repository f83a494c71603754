"""Headless Chromium, offline, driven through its DevTools pipe."""

import json
import os
import shutil
import subprocess
import time
from contextlib import suppress

PROGRAM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
FLAGS = "--headless --no-sandbox --disable-gpu --disable-dev-shm-usage --no-first-run --disable-background-networking"


class Browser:
    def __init__(self, profile):
        own = [
            f"--user-data-dir={profile}",
            "--remote-debugging-pipe",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        ]
        command = ["sh", "-c", 'exec "$@" 3<&0 4>&1 >/dev/null 2>&1 </dev/null', "sh", PROGRAM, *FLAGS.split(), *own]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.unread, self.events, self.calls, self.session = b"", [], 0, {}
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", **target, flatten=True)
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.call(f"{domain}.enable")

    def close(self):
        self.process.terminate()
        self.process.communicate()

    def _next(self):
        while b"\0" not in self.unread:
            block = os.read(self.process.stdout.fileno(), 1 << 20)
            assert block, "Chromium stopped"
            self.unread += block
        message, _, self.unread = self.unread.partition(b"\0")
        self.events.append(json.loads(message))
        return self.events[-1]

    def wait_for(self, test):
        found = next(filter(test, self.events), None)
        while found is None:
            found = message if test(message := self._next()) else None
        return found

    def call(self, method, **params):
        self.calls += 1
        message = {"id": self.calls, "method": method, "params": params} | self.session
        self.process.stdin.write(json.dumps(message).encode() + b"\0")
        self.process.stdin.flush()
        answer = self.wait_for(lambda event: event.get("id") == self.calls)
        assert "error" not in answer, answer
        return answer["result"]

    def open(self, page, width):
        """A file, offline, or the address of a server of the test's own."""
        served = isinstance(page, str)
        self.call(
            "Network.emulateNetworkConditions",
            offline=not served,
            latency=0,
            downloadThroughput=-1,
            uploadThroughput=-1,
        )
        self.call("Emulation.setDeviceMetricsOverride", width=width, height=900, deviceScaleFactor=1, mobile=False)
        self.events.clear()
        self.call("Page.navigate", url=page if served else page.resolve().as_uri())
        self.wait_for(lambda event: event.get("method") == "Page.loadEventFired")
        self.evaluate("document.fonts.ready.then(() => true)")

    def evaluate(self, script):
        answer = self.call("Runtime.evaluate", expression=script, returnByValue=True, awaitPromise=True)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def until(self, script, seconds=120):
        """Wait for a script to give something true, however often the page reloads meanwhile."""
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            with suppress(AssertionError):
                if found := self.evaluate(script):
                    return found
            time.sleep(0.02)
        raise TimeoutError(script)

    def complaints(self):
        """What the console says, and every request that failed or left the machine."""
        loud = ("Log.entryAdded", "Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Network.loadingFailed")
        asked = [e["params"]["request"]["url"] for e in self.events if e.get("method") == "Network.requestWillBeSent"]
        return [e for e in self.events if e.get("method") in loud] + [url for url in asked if url.startswith("http")]

    def download(self, selector, folder):
        self.call("Page.setDownloadBehavior", behavior="allow", downloadPath=str(folder))
        self.events.clear()
        self.evaluate(f"document.querySelector({selector!r}).click()")
        done = self.wait_for(lambda event: event.get("params", {}).get("state") in ("completed", "canceled"))
        assert done["params"]["state"] == "completed"
