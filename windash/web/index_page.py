"""The HTML page that Dash serves around the layout."""

import re
from typing import Any
from urllib.parse import quote

from dash import Dash

from windash.base import shipped

# It replaces `trim`, `parseFloat` and others with slow copies, which Plotly calls for every
# colour. Only `dcc.Graph` and `DataTable` need it, and windash uses neither.
_POLYFILL = re.compile(r'<script src="[^"]*/deps/polyfill@[^"]*"></script>')


class Windash(Dash):
    def interpolate_index(self, **parts: Any) -> str:  # type: ignore[override]
        # Written into the page, or the browser fetches it again at every change of the URL.
        logo = quote((shipped("assets") / "logo.svg").read_text())
        parts["favicon"] = f'<link rel="icon" href="data:image/svg+xml,{logo}">'
        parts["scripts"] = _POLYFILL.sub("", parts["scripts"])
        return super().interpolate_index(**parts).replace("<html>", '<html lang="en">')
