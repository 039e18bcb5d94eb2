"""Serves the site on 127.0.0.1, and drives it in Chromium as a user would. For .ci/page.py and web/benchmark.py."""

import contextlib
import functools
import http.server
import re
import shutil
import tempfile
import threading
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

FLAGS = ["--enable-unsafe-swiftshader", "--disable-background-networking", "--disable-component-update"]
# It only turns a hang into a failure.
PATIENCE_SECONDS = 180


class QuietFiles(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@contextlib.contextmanager
def served(site):
    """Gives the address and the server's root. The site lies under a sub-path, as on a course's server."""
    with tempfile.TemporaryDirectory() as root:
        shutil.copytree(site, Path(root, "course", "phdlab"))
        server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(QuietFiles, directory=root))
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/course/phdlab/", Path(root)
        finally:
            server.shutdown()


@contextlib.contextmanager
def chromium():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)


class Tab:
    def __init__(self, context, address, in_iframe=False):
        self.page, self.requests, self.errors = context.new_page(), [], []
        self.page.set_default_timeout(PATIENCE_SECONDS * 1000)
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("dialog", lambda dialog: dialog.accept())
        self.page.goto(address)
        self.frame = self.page.frames[-1] if in_iframe else self.page.main_frame

    def widgets(self):
        """Those of the next frame, with their names and edges."""
        self.frame.wait_for_function("window.phdlab || document.querySelector('progress').hidden")
        assert self.frame.locator("main").is_hidden(), self.frame.inner_text("main")
        late = f"new Promise((_, fail) => setTimeout(() => fail('no frame came'), {PATIENCE_SECONDS * 1000}))"
        return self.frame.evaluate(f"Promise.race([phdlab.widgets(), {late}])")

    def find(self, pattern):
        return [widget for widget in self.widgets() if re.search(pattern, widget["name"])]

    def until(self, condition, what):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (found := condition()):
            assert time.monotonic() < deadline, f"never got {what}: {[widget['name'] for widget in self.widgets()]}"
            time.sleep(0.05)
        return found

    def shows(self, pattern):
        return self.until(lambda: self.find(pattern), pattern)

    def centre(self, pattern):
        """Of the smallest match, once it has stopped moving."""
        self.until(lambda: self.shows(pattern) == self.find(pattern), "a widget at rest")
        widget = min(self.shows(pattern), key=lambda found: found["right"] - found["left"])
        corner = self.frame.locator("canvas").bounding_box()
        return corner["x"] + (widget["left"] + widget["right"]) / 2, corner["y"] + (widget["top"] + widget["bottom"]) / 2

    def click(self, *patterns):
        for pattern in patterns:
            place = self.centre(pattern)
            self.page.mouse.move(*place)
            self.widgets()
            self.page.mouse.click(*place)
            self.widgets()

    def press(self, *keys):
        for key in keys:
            self.widgets()
            self.page.keyboard.press(key)
        self.widgets()

    def download(self, folder, *clicks):
        with self.page.expect_download() as download:
            self.click(*clicks)
        path = Path(folder, download.value.suggested_filename)
        download.value.save_as(path)
        return path
