"""`windash serve`: the dashboard, in one process."""

from pathlib import Path
from typing import Annotated

import typer


def command(
    host: Annotated[
        str | None,
        typer.Option(
            help="The address to listen on; 127.0.0.1 by default. Others need a password."
        ),
    ] = None,
    port: Annotated[int | None, typer.Option(help="8050 by default; 0 takes a free one.")] = None,
    data_dir: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where datasets and results are kept.")
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Do not open the dashboard in a browser.")
    ] = False,
) -> None:
    """Open the dashboard. WINDASH_* variables hold the further settings."""
    from windash.web.server import ServerConfig
    from windash.web.serving import serve

    serve(ServerConfig.of(host=host, port=port, data_dir=data_dir), open_browser=not no_browser)
