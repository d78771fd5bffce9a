"""The Data page's account of what is missing, suspect or left out."""

from dataclasses import replace

from windash.figures.data.quality import quality_blocks
from windash.studies.data.quality import quality
from windash.web.page import Content, Section
from windash.web.pages.data_form import in_words_of_form
from windash.web.view import View


def _quality(view: View) -> Content:
    found = quality(view.analysis)
    return quality_blocks(replace(found, notes=tuple(map(in_words_of_form, found.notes))))


SECTION = Section("quality", "Quality", _quality)
