"""Checks on where a request comes from. They run before every route."""

from collections.abc import Callable
from typing import Any, TypeVar
from urllib.parse import urlsplit

from flask import Flask, abort, current_app, redirect, request
from flask.typing import ResponseReturnValue

from windash.web.server.config import ServerConfig, is_loopback

View = TypeVar("View", bound=Callable[..., Any])


def public(view: View) -> View:
    """Mark one of the few routes that need no sign-in."""
    view.is_public = True  # type: ignore[attr-defined]
    return view


def is_public_route() -> bool:
    return getattr(current_app.view_functions.get(request.endpoint or ""), "is_public", False)


def register_guards(server: Flask, config: ServerConfig) -> None:
    allowed_hosts = {host.lower() for host in config.allowed_hosts}

    @server.before_request
    def guard() -> ResponseReturnValue | None:
        # The peer is checked too, since a WSGI server can be bound without our knowing.
        if config.is_local_only and not is_loopback(request.remote_addr or ""):
            abort(403, "This windash has no password, so it serves only its own machine.")
        # A foreign name that resolves to this machine would give a foreign page our origin.
        host = _host_name()
        if (config.is_local_only or allowed_hosts) and not (
            is_loopback(host) or host in allowed_hosts
        ):
            abort(403, "This windash does not answer to that host name.")
        if request.method not in ("GET", "HEAD", "OPTIONS"):
            refuse_other_sites()
        if request.path == "/" != config.url_prefix:
            return redirect(config.url_prefix)
        return None


def refuse_other_sites() -> None:
    """Browsers say where a request comes from, and pages cannot change what they say."""
    site, origin = request.headers.get("Sec-Fetch-Site"), request.headers.get("Origin")
    if site is not None:
        foreign = site not in ("same-origin", "none")
    else:  # over plain HTTP, browsers send only the origin
        foreign = origin is not None and origin.partition("://")[2].lower() != request.host.lower()
    if foreign:
        abort(
            403,
            "A request from another site was refused. If windash is behind a proxy, "
            "the proxy must pass on the Host header unchanged.",
        )


def _host_name() -> str:
    try:
        return urlsplit(f"//{request.host}").hostname or ""
    except ValueError:
        return ""
