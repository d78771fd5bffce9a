"""Response headers that keep the browser from sending or keeping confidential data elsewhere."""

from contextlib import suppress

import dash
from flask import Response, request

_POLICY = (
    "default-src 'self'",
    "style-src 'self' 'unsafe-inline'",  # Plotly and the grid write styles
    "img-src 'self' data: blob:",  # heat maps and picture downloads
    "font-src 'self' data:",
    "worker-src 'self' blob:",
    "object-src 'none'",
    "base-uri 'none'",
    "form-action 'self'",
    "frame-ancestors 'none'",
)


def add_security_headers(response: Response) -> Response:
    headers = response.headers
    if response.mimetype == "text/html":
        headers.setdefault("Content-Security-Policy", "; ".join((*_POLICY, _script_sources())))
    headers["X-Content-Type-Options"] = "nosniff"
    headers["X-Frame-Options"] = "DENY"
    headers["Referrer-Policy"] = "same-origin"
    headers["Cross-Origin-Resource-Policy"] = "same-origin"
    if "/_dash-component-suites/" not in request.path or response.mimetype == "text/html":
        headers["Cache-Control"] = "no-cache" if "/assets/" in request.path else "no-store"
    return response


def _script_sources() -> str:
    # Plotly's WebGL traces compile their drawing code with eval.
    sources = ["script-src", "'self'", "'unsafe-eval'"]
    with suppress(dash.exceptions.AppNotFoundError):
        sources += dash.get_app().csp_hashes()  # Dash's own inline scripts, and no others
    return " ".join(sources)
