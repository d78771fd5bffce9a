"""Believes what a reverse proxy says about a request, but only if the proxy was named."""

from collections.abc import Iterable
from ipaddress import ip_address
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import has_request_context, request
from werkzeug.middleware.proxy_fix import ProxyFix

from windash.web.server.config import ServerConfig

PROXY_USER = "windash.proxy_user"


def current_user() -> str | None:
    """Who sent this request. Only a proxy's sign-in knows: the team's password names nobody."""
    return (request.environ.get(PROXY_USER) or None) if has_request_context() else None


class TrustedProxies:
    """Takes the client's address, the scheme and the signed-in user from a trusted peer."""

    def __init__(self, app: WSGIApplication, config: ServerConfig) -> None:
        self._direct = app
        self._forwarded = ProxyFix(app, x_for=1, x_proto=1)
        self._config = config

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if not self._trusts(environ.get("REMOTE_ADDR", "")):
            return self._direct(environ, start_response)
        if header := self._config.user_header:
            key = "HTTP_" + header.upper().replace("-", "_")
            environ[PROXY_USER] = environ.get(key, "").strip()
        return self._forwarded(environ, start_response)

    def _trusts(self, peer: str) -> bool:
        try:
            address = ip_address(peer)
        except ValueError:
            return False
        address = getattr(address, "ipv4_mapped", None) or address
        return any(address in network for network in self._config.trusted_proxies)
