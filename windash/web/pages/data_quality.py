"""The Data page's account of what is missing, suspect or left out."""

from windash.figures.quality import quality_blocks
from windash.studies.quality import quality
from windash.web.page import Content, Section
from windash.web.view import View


def _quality(view: View) -> Content:
    return quality_blocks(quality(view.analysis))


SECTION = Section("quality", "Quality", _quality)
