"""The Data page's account of what is missing, suspect or left out."""

from windash.figures.data.quality import quality_blocks
from windash.studies.data.quality import quality
from windash.web.page import Section

SECTION = Section("quality", "Quality", lambda view: quality_blocks(quality(view.analysis)))
