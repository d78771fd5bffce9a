"""Real gunicorn and nginx on loopback, and a user who reads pages over plain HTTP."""

import contextlib
import os
import re
import shutil
import socket
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import psutil
import requests

from tests.server.callbacks import PATIENCE_S, JobTab, until

ROOT = Path(__file__).resolve().parents[2]
GUNICORN = [sys.executable, "-m", "gunicorn", "--config", "python:windash.web.gunicorn"]
NGINX = shutil.which("nginx") or shutil.which("/usr/sbin/nginx")
PASSWORD = "grüne Böen"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def environment(**settings):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("WINDASH_")}
    return inherited | {f"WINDASH_{name.upper()}": str(value) for name, value in settings.items()}


class Client(requests.Session):
    def __init__(self):
        super().__init__()
        self.trust_env = False
        self.headers["Connection"] = "close"  # so that requests spread over the workers

    def request(self, method, url, **options):
        return super().request(method, url, **{"timeout": PATIENCE_S, **options})


def is_healthy(url):
    with Client() as client, contextlib.suppress(requests.RequestException):
        return client.get(f"{url}health").json() == {"status": "ok"}
    return False


@dataclass
class Server:
    process: psutil.Process
    url: str
    log: Path

    def workers(self):
        return self.process.children()

    def idle_runner(self):
        """The process that will take the next job. Halting it makes that job last."""

        def find():
            with contextlib.suppress(psutil.Error):
                for process in self.process.children(recursive=True):
                    parent = process.parent()
                    if "dispatcher" in parent.cmdline()[-1] and len(parent.children()) == 1:
                        return process
            return None

        return until(find)


@contextlib.contextmanager
def running(command, url, log, **options):
    """Starts a server, waits for its health check, and ends all its processes afterwards."""
    with log.open("ab") as output:
        child = subprocess.Popen(command, stdout=output, stderr=output, **options)
    server = Server(psutil.Process(child.pid), url, log)
    try:
        until(lambda: child.poll() is not None or is_healthy(url))
        assert child.poll() is None, log.read_text()
        yield server
    finally:
        with contextlib.suppress(psutil.Error):
            for process in [server.process, *server.process.children(recursive=True)]:
                with contextlib.suppress(psutil.Error):
                    process.kill()
        child.wait()


def gunicorn(folder, url_prefix="/", **settings):
    port = free_port()
    env = environment(data_dir=folder / "data", port=port, url_prefix=url_prefix, **settings)
    url = f"http://127.0.0.1:{port}{url_prefix}"
    return running(GUNICORN, url, folder / "gunicorn.log", env=env, cwd=ROOT)


def nginx(folder, upstream, without=None):
    """With the `location` block of the docs, less the directive `without`."""
    (location,) = re.findall(r"```nginx\n(.*?)```", (ROOT / "docs/deployment.md").read_text(), re.S)
    location = location.replace("http://127.0.0.1:8050", upstream.removesuffix("/windash/"))
    location = re.sub(rf"{without} .*", "", location) if without else location
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    temporary = " ".join(f"{kind}_temp_path {folder / kind};" for kind in kinds)
    port = free_port()
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid nginx.pid; events {{}} http {{ access_log off; "
        f"{temporary} server {{ listen 127.0.0.1:{port}; {location} }} }}"
    )
    command = [NGINX, "-p", str(folder), "-c", "nginx.conf", "-e", "stderr"]
    return running(command, f"http://127.0.0.1:{port}/windash/", folder / "nginx.log")


class User:
    """Does what a browser does to show a page, without the browser."""

    def __init__(self, url, password=PASSWORD, client=None):
        self.url, self.client, self.jobs_run = url, client or Client(), 0
        if password:
            self.client.post(f"{url}sign-in", data={"password": password}).raise_for_status()
        self.jobs = JobTab(self.client, url=url)
        self._draw = next(c for c in self.jobs.callbacks if "page-state.data" in c["output"])

    def upload(self, path):
        files = [{"name": path.name, "size_bytes": path.stat().st_size}]
        upload = self.client.post(f"{self.url}uploads", json={"files": files}).json()
        address = f"{self.url}uploads/{upload['id']}"
        with path.open("rb") as file:
            while data := file.read(upload["slice_bytes"]):
                offset = file.tell() - len(data)
                self.client.put(f"{address}/0/{offset}", data=data).raise_for_status()
        dataset = self.client.post(f"{address}/finish").json()["dataset"]
        reading = self.draw(f"overview?dataset={dataset}")["page-state"]["data"]["job"]
        assert self.jobs.request(reading).outcome()["status"] == "done"
        return dataset

    def draw(self, address):
        """What the server sends for a URL, by component."""
        outputs = [name.split(".") for name in self._draw["output"].strip(".").split("...")]
        values = {"url": self.url + address}
        body = {
            "output": self._draw["output"],
            "outputs": [{"id": name, "property": prop} for name, prop in outputs],
            "inputs": [{**part, "value": values.get(part["id"])} for part in self._draw["inputs"]],
            "state": self._draw["state"],
            "changedPropIds": ["url.href"],
        }
        return self.jobs.post(body)["response"]

    def cards(self, address):
        """The cards of a page, after its job if it needs one."""
        drawn = self.draw(address)
        if request := drawn["page-state"]["data"].get("job"):
            self.jobs_run += 1
            outcome = self.jobs.request(request).outcome()
            assert (outcome["status"], outcome["request"]) == ("done", request), outcome
            drawn = self.draw(address)
        assert not drawn["page-state"]["data"]["stale"], drawn["alert"]
        return [value["children"] for name, value in drawn.items() if name.startswith("slot-")]
