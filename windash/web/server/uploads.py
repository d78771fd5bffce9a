"""The routes behind assets/upload.js: begin, send slices, finish."""

from flask import Blueprint, jsonify, request
from flask.typing import ResponseReturnValue
from pydantic import BaseModel, ValidationError

from windash.base import InputError
from windash.store import Workspace
from windash.store.manifest import StoredFile
from windash.web.server.config import ServerConfig
from windash.web.server.proxy import current_user

SLICE_BYTES = 8 * 2**20
MAX_BODY_BYTES = 2 * SLICE_BYTES  # of any request


class _Announcement(BaseModel):
    files: list[StoredFile]


def upload_routes(config: ServerConfig, workspace: Workspace) -> Blueprint:
    routes = Blueprint("uploads", __name__)

    @routes.post("/uploads")
    def begin() -> ResponseReturnValue:
        try:
            files = _Announcement.model_validate_json(request.get_data()).files
        except ValidationError:
            raise InputError("Announce each file with its name and size_bytes.") from None
        upload_id = workspace.uploads.begin(files, config.size_limit, current_user())
        return jsonify(id=upload_id, slice_bytes=SLICE_BYTES), 201

    @routes.put("/uploads/<upload_id>/<int:index>/<int:offset>")
    def write(upload_id: str, index: int, offset: int) -> ResponseReturnValue:
        data = request.get_data(cache=False)
        return jsonify(offset=workspace.uploads.write(upload_id, index, offset, data))

    @routes.post("/uploads/<upload_id>/finish")
    def finish(upload_id: str) -> ResponseReturnValue:
        dataset = workspace.dataset(workspace.uploads.finish(upload_id))
        return jsonify(dataset=dataset.id, name=dataset.name)

    @routes.delete("/uploads/<upload_id>")
    def abandon(upload_id: str) -> ResponseReturnValue:
        workspace.uploads.abandon(upload_id)
        return jsonify({})

    return routes
