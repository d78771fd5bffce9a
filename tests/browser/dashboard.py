"""A real server on loopback, and a browser tab that notes every error and foreign request."""

import contextlib
import os
import socket
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import psutil
import requests

ROOT = Path(__file__).resolve().parents[2]
PATIENCE_MS = 90_000  # the first job may have to compile
_SETTLED = """() => document.body.dataset.drawn === location.href
    && !document.body.classList.contains('working')
    && !document.querySelector('[data-dash-is-loading]')
    && [...document.querySelectorAll('.plot')].every(windash.isDrawn)"""


@contextlib.contextmanager
def serving(data_dir, look_ahead=False):
    """Yields the address of `windash serve`."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "windash", "serve", "--no-browser", "--port", str(port)]
    environment = {k: v for k, v in os.environ.items() if not k.startswith("WINDASH_")}
    environment["WINDASH_LOOK_AHEAD"] = str(look_ahead)
    server = subprocess.Popen([*command, "--data-dir", str(data_dir)], cwd=ROOT, env=environment)
    try:
        url = f"http://127.0.0.1:{port}/"
        _wait_for(url, server)
        yield url
    finally:
        with contextlib.suppress(psutil.NoSuchProcess):
            for child in psutil.Process(server.pid).children(recursive=True):
                child.kill()
        server.kill()
        server.wait()


def _wait_for(url, server):
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while server.poll() is None and time.monotonic() < deadline:
        with contextlib.suppress(requests.ConnectionError):
            requests.get(url, timeout=60)
            return
        time.sleep(0.1)
    raise RuntimeError("The dashboard did not start")


class Tab:
    def __init__(self, browser, url, width=1280, height=800):
        self.url, self.faults = url, []
        self.context = browser.new_context(viewport={"width": width, "height": height})
        self.page = self.context.new_page()
        self.page.set_default_timeout(PATIENCE_MS)
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on("console", lambda line: line.type == "error" and self.faults.append(line.text))
        self.page.on("request", self._check_origin)

    def _check_origin(self, request):
        if not request.url.startswith((self.url, "data:", "blob:")):
            self.faults.append(f"request to {request.url}")

    def settle(self):
        """Wait until the page shows what its URL asks for."""
        self.page.wait_for_function(_SETTLED)
        return self

    def open(self, path=""):
        """As a link of today, unless `path` gives a version."""
        is_current = "?" in path and "v" not in parse_qs(urlsplit(path).query)
        self.page.goto(self.url + path + "&v=2" * is_current)
        return self.settle()

    @property
    def params(self):
        """The URL's parameters, each with its values."""
        return parse_qs(urlsplit(self.page.url).query)

    def click(self, name, within="body"):
        self.page.locator(within).get_by_role("link", name=name, exact=True).first.click()
        return self.settle()

    def enter(self, label, text):
        box = self.page.get_by_label(label)
        box.fill(text)
        box.press("Enter")
        return self.settle()

    def upload(self, *paths):
        with self.page.expect_file_chooser() as chooser:
            self.page.click("#upload-button")
        chooser.value.set_files(paths)
        self.page.wait_for_url("**/overview?dataset=*")
        return self.settle()

    def traces(self, card):
        """The numbers that plotly.js has drawn in a card."""
        return self.page.evaluate(
            """card => {
                const list = a => a?.length === undefined || typeof a === 'string'
                    ? a : Array.from(a, list);
                return document.querySelector(`#${card} .js-plotly-plot`)._fullData.map(t => (
                    {name: t.name, type: t.type, x: list(t.x), y: list(t.y), z: list(t.z)}));
            }""",
            card,
        )

    def pixel(self, card, x, y):
        """Where a point of a card's first plot is in the window."""
        return self.page.evaluate(
            """([card, x, y]) => {
                const graph = document.querySelector(`#${card} .js-plotly-plot`);
                const {xaxis, yaxis} = graph._fullLayout, box = graph.getBoundingClientRect();
                return [box.left + xaxis._offset + xaxis.d2p(x),
                        box.top + yaxis._offset + yaxis.d2p(y)];
            }""",
            [card, x, y],
        )

    def text(self, selector="#main"):
        return self.page.inner_text(selector)
