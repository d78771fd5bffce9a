"""What a page asks for, or says, when it has no cards to show."""

from contextlib import suppress

from windash.base import InputError
from windash.web import tasks
from windash.web.answer import answer
from windash.web.page import all_pages


def ask(site, page, query=""):
    view, page = site.view(query), all_pages()[page]
    return answer(view, page, page.section(view), None)


def run(site, request):
    with suppress(InputError):
        tasks.run(site.config, site.workspace, request, lambda *_: None)


def test_every_page_waits_for_the_same_import_and_then_for_its_own_work(site):
    jobs = [
        ask(site, page, query).state["job"]
        for page, query in [("overview", ""), ("states", "states=2")]
    ]
    assert jobs[0] | {"nonce": 0} == jobs[1] | {"nonce": 0}
    run(site, jobs[0])
    assert site.workspace.dataset(site.id).status == "ready"
    run(site, ask(site, "states").state["job"])
    assert ask(site, "states").is_complete


def test_a_step_finer_than_the_files_is_marked_in_the_panel(site):
    site.workspace.import_dataset(site.id)
    run(site, ask(site, "states", "step=1s").state["job"])
    refused = ask(site, "states", "step=1s").state
    assert refused["invalid"] == "step" and "finer than the file's own" in refused["reason"]
