"""Kept cards must never outlive what they show."""

import shutil

import pytest

from windash.base import InputError
from windash.studies.analysis import NotReady
from windash.web import tasks
from windash.web.app import create_app
from windash.web.page import all_pages
from windash.web.view import state_key


def refuse(view):
    raise AssertionError("built again")


def test_the_same_url_is_built_once_and_another_one_anew(site):
    built = site.cards("states", "states=2&epoch=20min", may_compute=True)
    assert site.cards("states", "epoch=20min&section=states&states=2", build=refuse) == built
    for other in ("states=3&epoch=20min", "states=2&epoch=20min&present=1"):
        with pytest.raises(AssertionError, match="built again"):
            site.cards("states", other, build=refuse)


def test_a_change_to_the_dataset_shows_at_once(site):
    assert "Idling" not in str(site.cards("states", may_compute=True))
    site.workspace.update(site.id, state_names={state_key(site.view().analysis, 1): "Idling"})
    assert "Idling" in str(site.cards("states"))


def test_damaged_readings_are_reported_and_restored_ones_are_not(site, tmp_path):
    assert "The data were read" in str(site.cards("data", "section=import", may_compute=True))
    stored = site.workspace.dataset(site.id).import_folder
    shutil.move(stored, tmp_path / "backup")
    assert "could not be read" in str(site.cards("data", "section=import"))
    shutil.move(tmp_path / "backup", stored)
    assert "The data were read" in str(site.cards("data", "section=import"))


def test_deleting_a_dataset_removes_its_cards_from_the_disk(site):
    def stored():
        files = (path for path in site.workspace.path.rglob("*") if path.is_file())
        return any(b"data-figure" in path.read_bytes() for path in files)

    site.cards("states", may_compute=True)
    assert stored()
    site.workspace.delete(site.id)
    assert not stored()
    with pytest.raises(InputError):
        site.cards("states")


def test_a_download_whose_stages_are_gone_makes_the_page_ask_for_them(site):
    site.workspace.import_dataset(site.id)
    kept = site.cards("states", may_compute=True, build=lambda view: [view.dataset.name])
    assert site.cards("states") == kept
    client = create_app(site.config).server.test_client()
    assert client.get(f"/download/states/centroids.csv?dataset={site.id}&v=2").status_code == 409
    with pytest.raises(NotReady):
        site.cards("states")


def test_looking_ahead_leaves_no_section_in_need_of_a_job(site):
    site.workspace.import_dataset(site.id)
    request = {"ahead": True, "page": "states", "query": f"dataset={site.id}&v=2&states=2"}
    tasks.run(site.config, site.workspace, request, lambda *_: None)
    refused = set()
    for page in all_pages().values():
        for section in (section for section in page.sections if section.needs_dataset):
            try:
                assert site.cards(page.slug, f"states=2&section={section.slug}")
            except InputError:
                refused.add(page.slug)
    assert refused == {"compare"}  # three days are too few


def test_looking_ahead_does_not_bring_back_a_deleted_demo(site):
    request = {"ahead": True, "page": "states", "query": "dataset=demo"}
    tasks.run(site.config, site.workspace, request, lambda *_: None)
    assert [dataset.id for dataset in site.workspace.datasets()] == [site.id]
