from dataclasses import replace

import pytest

from windash.demo import simulate_turbine
from windash.web.kept_cards import section_cards
from windash.web.page import all_pages
from windash.web.server import ServerConfig
from windash.web.view import View, parse_query


class Site:
    """A workspace with three simulated days, uploaded and not yet imported."""

    def __init__(self, folder):
        self.config = ServerConfig(data_dir=folder / "workspace")
        self.workspace = self.config.workspace()
        simulate_turbine(3, seed=1).to_parquet(path := folder / "turbine.parquet")
        self.id = self.workspace.add_files("turbine", [path]).id

    def view(self, query="", may_compute=False):
        params = parse_query(f"dataset={self.id}&v=2&{query}")
        return View(self.config, self.workspace, params, may_compute)

    def cards(self, page, query="", may_compute=False, **changes):
        view, page = self.view(query, may_compute), all_pages()[page]
        return section_cards(view, page, replace(page.section(view), **changes))


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path)
