"""`windash serve`, as an analyst starts and stops it."""

import signal
import socket
import sys

import pytest

from tests.server.callbacks import until
from tests.server.deployment import ROOT, environment, free_port, running
from tests.server.test_jobs import is_gone
from windash.cli import main


@pytest.mark.skipif(sys.platform == "win32", reason="sends a signal")
def test_it_opens_a_browser_and_stops_without_leaving_processes(tmp_path):
    port, opened = free_port(), tmp_path / "opened"
    url = f"http://127.0.0.1:{port}/"
    command = [sys.executable, "-m", "windash", "--port", str(port), "--data-dir", str(tmp_path)]
    env = environment() | {"BROWSER": f"sh -c 'echo $0 > {opened}' %s"}
    with running(command, url, tmp_path / "log", env=env, cwd=ROOT) as server:
        until(lambda: opened.exists() and opened.read_text() == f"{url}\n")
        until(lambda: list(tmp_path.glob("jobs/*/dispatcher.lock")))  # before any request for a job
        pids = [process.pid for process in (server.process, *server.process.children(True))]
        server.process.send_signal(signal.SIGTERM)
        until(lambda: all(map(is_gone, pids)))
    assert url in server.log.read_text() and "Traceback" not in server.log.read_text()


def test_a_port_in_use_is_named(tmp_path, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(SystemExit) as ended:
        main(["serve", "--port", str(taken.getsockname()[1]), "--data-dir", str(tmp_path)])
    assert ended.value.code == 2
    assert "is in use" in capsys.readouterr().err
