"""Sign-in by the team's password, or by a user header from a trusted proxy."""

import hashlib
import hmac
import math
import re
from datetime import timedelta
from urllib.parse import urlencode

from flask import Flask, redirect, render_template, request, session
from flask.sessions import SecureCookieSessionInterface
from flask.typing import ResponseReturnValue

from windash.store import Workspace
from windash.web.server.config import ServerConfig
from windash.web.server.errors import error_response, wants_a_page
from windash.web.server.guards import is_public_route, public, refuse_other_sites
from windash.web.server.proxy import PROXY_USER
from windash.web.server.throttle import Throttle


class _Sessions(SecureCookieSessionInterface):
    def get_cookie_secure(self, app: Flask) -> bool:
        return request.is_secure


def register_sign_in(server: Flask, config: ServerConfig, workspace: Workspace) -> None:
    """Adds `sign-in` and `sign-out` under the prefix, and shuts every other route."""
    prefix, key = config.url_prefix, str(server.secret_key).encode()
    throttle = Throttle(workspace.path / "sign-in-tries.json")
    server.session_interface = _Sessions()
    server.config.update(
        # Browsers share cookies between the ports of one host, so each workspace names its own.
        SESSION_COOKIE_NAME=f"windash-{hashlib.sha256(key).hexdigest()[:8]}",
        SESSION_COOKIE_PATH=prefix,
        SESSION_COOKIE_SAMESITE="Lax",
        SESSION_REFRESH_EACH_REQUEST=False,
        PERMANENT_SESSION_LIFETIME=timedelta(days=14),
    )

    def proof_of(password: str) -> str:
        return hmac.new(key, b"password:" + password.encode(errors="replace"), "sha256").hexdigest()

    # The session holds this, so a new password signs everyone out.
    proof = proof_of(config.password.get_secret_value()) if config.password else None

    def is_signed_in() -> bool:
        if not config.requires_sign_in or request.environ.get(PROXY_USER):
            return True
        return proof is not None and hmac.compare_digest(session.get("proof", ""), proof)

    @server.before_request
    def require_sign_in() -> ResponseReturnValue | None:
        if is_public_route() or is_signed_in():
            return None
        if proof is None:
            return error_response(401, "Open windash through your organisation's sign-in.")
        if request.method == "GET" and wants_a_page():
            return redirect(f"{prefix}sign-in?{urlencode({'next': request.full_path.rstrip('?')})}")
        return error_response(401, "You are signed out. Sign in again to continue.")

    @server.route(f"{prefix}sign-in", methods=["GET", "POST"])
    @public
    def sign_in() -> ResponseReturnValue:
        target = _own_address(request.args.get("next", ""), prefix)
        if proof is None or (request.method == "GET" and is_signed_in()):
            return redirect(target)
        if request.method != "POST":
            return render_template("sign_in.html")
        request.max_content_length = 10_000
        address = request.remote_addr or ""
        if wait_s := math.ceil(throttle.admit(address)):
            problem = f"Too many wrong tries. Wait {wait_s} s, then try again."
            page = render_template("sign_in.html", problem=problem)
            return page, 429, {"Retry-After": str(wait_s)}
        if not hmac.compare_digest(proof_of(request.form.get("password", "")), proof):
            server.logger.warning("A wrong password came from %s", address)
            return render_template("sign_in.html", problem="That is not the password."), 401
        throttle.forgive(address)
        session.permanent = True
        session["proof"] = proof
        return redirect(target, 303)

    @server.route(f"{prefix}sign-out", methods=["GET", "POST"])
    def sign_out() -> ResponseReturnValue:
        refuse_other_sites()
        session.clear()
        return redirect(f"{prefix}sign-in", 303)


def _own_address(target: str, prefix: str) -> str:
    """Where to go after signing in: never to another site."""
    is_ours = target.startswith(prefix) and not re.search(r"^//|^/\\|[\x00-\x1f\x7f]", target)
    return target if is_ours and target != f"{prefix}sign-out" else prefix
