"""gunicorn's settings, from ours: `gunicorn --config python:windash.web.gunicorn`."""

import os
import sys
from pathlib import Path
from typing import Any

from windash.base import InputError, collect_rarely
from windash.web.jobs import start_jobs
from windash.web.server import ServerConfig

try:
    _config = ServerConfig.of().with_stored_password()
    _config.workspace()
except InputError as _error:
    sys.exit(f"windash: {_error}")
if _config.password:
    os.environ["WINDASH_PASSWORD"] = _config.password.get_secret_value()  # for the workers

collect_rarely()

wsgi_app = "windash.web.app:create_app()"
bind = f"[{_config.host.strip('[]')}]" if ":" in _config.host else _config.host
bind += f":{_config.port}"
worker_class = "gthread"
workers = _config.workers
threads = _config.threads
timeout = 120
limit_request_line = 8190  # a link holds all its settings
graceful_timeout = 8  # Docker kills after 10 s
control_socket_disable = True
if Path("/dev/shm").is_dir():
    worker_tmp_dir = "/dev/shm"  # a full or slow disk must not stop the workers' heartbeat


def on_starting(arbiter: Any) -> None:
    """Check the addresses in force, since `--bind` overrides ours."""
    try:
        for address in arbiter.cfg.address:
            _config.check_address(address[0] if isinstance(address, tuple) else str(address))
    except InputError as error:
        sys.exit(f"windash: {error}")


def post_worker_init(worker: Any) -> None:
    start_jobs(getattr(worker.wsgi, "server", worker.wsgi))
