"""The pages' sections for data that lie in no workspace, as `windash.plot` needs them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any, cast

from dash import html
from dash.development.base_component import Component

from windash.figures.blocks import Block
from windash.scada import Export, Turbine
from windash.scada.layout import Layout
from windash.settings import Settings
from windash.store import Dataset, Workspace
from windash.studies.analysis import Analysis
from windash.studies.fleet import Fleet
from windash.web.page import all_pages
from windash.web.pages.fleet import fleet_content
from windash.web.server import ServerConfig
from windash.web.view import View

_ID = "unstored"


@dataclass(frozen=True)
class _Dataset(Dataset):
    turbines: Mapping[str, Turbine] = field(default_factory=dict)

    def export(self) -> Export:
        return Export(self.turbines, Layout(), 0, ())


@dataclass(frozen=True, kw_only=True)
class _View(View):
    given: Analysis

    @property
    def settings(self) -> Settings:
        return self.given.settings

    def find_dataset(self, dataset_id: str) -> Dataset:
        own = cast(Turbine, self.given.source)
        return _Dataset(_ID, own.name, datetime.now(UTC), status="ready", turbines={own.name: own})

    def analysis_of(self, dataset_id: str, turbine: str | None = None) -> Analysis:
        return self.given


def section_content(
    subject: Analysis | Fleet, page: str, params: dict[str, list[str]]
) -> Iterator[Block | Component]:
    """What the page shows under these parameters of its URL."""
    parts = ServerConfig.model_construct(), cast(Workspace, None), {"dataset": [_ID], **params}
    if isinstance(subject, Fleet):
        yield from fleet_content(View(*parts), subject)
    else:
        view = _View(*parts, may_compute=True, given=subject)
        yield from all_pages()[page].section(view).build(view)


def message_text(card: Any) -> str:
    """The sentences of a card that stands in place of results; nothing for any other."""

    def text(node: Any) -> str:
        if isinstance(node, list):
            return "".join(map(text, node))
        return node if isinstance(node, str) else text(getattr(node, "children", None) or "")

    is_message = "message" in getattr(card, "className", "").split()
    return text([part for part in card.children if isinstance(part, html.P)]) if is_message else ""
