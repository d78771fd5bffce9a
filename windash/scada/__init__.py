"""SCADA exports, as they come, to records on a regular grid in fixed units."""

from windash.scada.export import Export
from windash.scada.layout import Layout, header_signature
from windash.scada.options import ReadOptions
from windash.scada.physics import rated_power_kw
from windash.scada.preview import Preview, scan
from windash.scada.reading import read_export
from windash.scada.storage import open_export
from windash.scada.turbine import Turbine

__all__ = [
    "Export",
    "Layout",
    "Preview",
    "ReadOptions",
    "Turbine",
    "header_signature",
    "open_export",
    "rated_power_kw",
    "read_export",
    "scan",
]
