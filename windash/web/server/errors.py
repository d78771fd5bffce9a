"""Errors as a sentence for the user. Tracebacks go to the log alone."""

from pathlib import Path

from flask import Flask, jsonify, render_template, request
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException

from windash.base import InputError
from windash.store.files import DISK_FULL, is_disk_full, unusable_folder, unusable_text
from windash.store.uploads import UnknownUpload

UNEXPECTED = "Something went wrong on the server. Its log has the details."
_TITLES = {
    401: "Please sign in",
    403: "Not allowed",
    404: "Nothing here",
    500: "Something went wrong",
    507: "The disk is full",
}


def wants_a_page() -> bool:
    """Whether a person, and not a script, will see the answer."""
    return "text/html" in request.headers.get("Accept", "")


def error_response(status: int, message: str) -> ResponseReturnValue:
    if not wants_a_page():
        return jsonify(message=message), status
    title = _TITLES.get(status, "That did not work")
    return render_template("message.html", title=title, message=message), status


def register_error_pages(server: Flask, workspace_path: Path) -> None:
    @server.errorhandler(Exception)
    def explain(error: Exception) -> ResponseReturnValue:
        if isinstance(error, HTTPException):
            return error_response(error.code or 500, error.description or UNEXPECTED)
        if isinstance(error, InputError) and not is_disk_full(error):
            return error_response(404 if isinstance(error, UnknownUpload) else 400, str(error))
        if is_disk_full(error):
            return error_response(507, str(error) if isinstance(error, InputError) else DISK_FULL)
        server.logger.error("%s %r failed", request.method, request.path, exc_info=error)
        folder = unusable_folder(workspace_path)
        return error_response(500, unusable_text(folder) if folder else UNEXPECTED)
