"""Serves the dashboard with waitress, which needs no set-up and runs on every system."""

import errno
import logging
import signal
import socket
import sys
import threading
import webbrowser

import waitress

from windash.base import InputError
from windash.web.app import create_app
from windash.web.jobs import start_jobs
from windash.web.server import ServerConfig
from windash.web.server.uploads import MAX_BODY_BYTES


def serve(config: ServerConfig, open_browser: bool) -> None:
    """Run until interrupted."""
    config = config.with_stored_password()
    config.check_address(config.host)
    with _listen(config.host, config.port) as listener:
        app = create_app(config).server
        jobs = start_jobs(app)
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a short queue is normal
        server = waitress.create_server(
            app,
            sockets=[listener],
            threads=config.threads,
            ident="windash",
            max_request_body_size=MAX_BODY_BYTES,
            inbuf_overflow=MAX_BODY_BYTES,  # or confidential slices would pass through /tmp
            clear_untrusted_proxy_headers=False,  # `TrustedProxies` decides
        )
        url = _address(config, port=listener.getsockname()[1])
        print(f"windash is at {url} (Ctrl+C stops it)", file=sys.stderr)
        print(f"Its data are in {config.workspace().path}", file=sys.stderr, flush=True)
        if open_browser:
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
        try:
            server.run()
        finally:
            jobs.stop()


def _listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host.strip("[]"), port), family=family)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(
                f"Port {port} is in use, perhaps by another windash. Choose one with --port."
            ) from None
        raise InputError(f"Cannot listen on {host}, port {port}: {error.strerror}.") from None


def _address(config: ServerConfig, port: int) -> str:
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(config.host, config.host).strip("[]")
    return f"http://{f'[{host}]' if ':' in host else host}:{port}{config.url_prefix}"
