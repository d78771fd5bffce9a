"""Assembles the Flask server that Dash is mounted on."""

import mimetypes
import secrets

from flask import Flask, Response, jsonify

from windash.store import Workspace
from windash.store.files import unusable_folder
from windash.web.server.config import ServerConfig
from windash.web.server.errors import register_error_pages
from windash.web.server.guards import public, register_guards
from windash.web.server.headers import add_security_headers
from windash.web.server.proxy import TrustedProxies
from windash.web.server.signin import register_sign_in
from windash.web.server.uploads import MAX_BODY_BYTES, upload_routes


def create_server(config: ServerConfig, workspace: Workspace) -> Flask:
    """A server whose guards also cover every route that is added to it later."""
    config.check_address(config.host)
    _fix_media_types()
    server = Flask(__name__, static_folder=None)
    server.secret_key, _ = workspace.secret("secret-key", secrets.token_hex)
    server.config.update(MAX_CONTENT_LENGTH=MAX_BODY_BYTES, URL_PREFIX=config.url_prefix)
    server.wsgi_app = TrustedProxies(server.wsgi_app, config)  # type: ignore[method-assign]

    register_guards(server, config)
    register_sign_in(server, config, workspace)
    register_error_pages(server, workspace.path)
    server.after_request(add_security_headers)
    server.register_blueprint(upload_routes(config, workspace), url_prefix=config.url_prefix)

    @public
    def health() -> tuple[Response, int]:
        if (folder := unusable_folder(workspace.path)) is None:
            return jsonify(status="ok"), 200
        fault = "no data directory" if folder == "." else f"the folder '{folder}' is unusable"
        return jsonify(status=fault), 503

    for path in {"/health", f"{config.url_prefix}health"}:  # a probe need not know the prefix
        server.add_url_rule(path, view_func=health)
    return server


def _fix_media_types() -> None:
    """Python takes them from Windows' registry, where `.js` may be plain text, which never runs."""
    kinds = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
    kinds |= {".html": "text/html", ".csv": "text/csv", ".zip": "application/zip"}
    for suffix, kind in kinds.items():
        mimetypes.add_type(kind, suffix)
