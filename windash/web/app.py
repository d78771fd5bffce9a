"""Builds the dashboard."""

from dash import ClientsideFunction, Dash, Input

from windash.base import shipped
from windash.web import shell
from windash.web.downloads import register_downloads
from windash.web.drawing import register_drawing
from windash.web.index_page import Windash
from windash.web.jobs import create_manager, register_jobs
from windash.web.page import all_pages
from windash.web.server import ServerConfig, create_server


def create_app(config: ServerConfig | None = None) -> Dash:
    """The dashboard, configured from the `WINDASH_*` variables unless `config` is given."""
    config = config or ServerConfig.of()
    workspace = config.workspace()
    server = create_server(config, workspace)
    register_downloads(server, config, workspace)
    app = Windash(
        __name__,
        server=server,  # type: ignore[arg-type]
        url_base_pathname=config.url_prefix,
        assets_folder=str(shipped("assets")),
        background_callback_manager=create_manager(config, workspace),
        title="windash",
        update_title=None,
        enable_mcp=False,
    )
    app.layout = shell.layout(config.url_prefix)
    register_jobs(app, config, workspace)
    register_drawing(app, config, workspace)
    for function, store in (
        ("showState", "page-state"),
        ("showProgress", "job-progress"),
        ("showRequest", "job-request"),
        ("showOutcome", "job-outcome"),
        ("showRemark", "remark"),
        ("showUpload", "upload-status"),
    ):
        app.clientside_callback(ClientsideFunction("windash", function), Input(store, "data"))
    for page in all_pages().values():
        for section in page.sections:
            if section.register:
                section.register(app, workspace)
    return app
