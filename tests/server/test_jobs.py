"""The queue, with real processes, behind two web workers that share one workspace."""

import contextlib
import shutil
from unittest import mock

import psutil
import pytest
from dash import Dash, dcc, html

from tests.server.callbacks import JobTab, until
from windash.base import InputError
from windash.store.files import DiskFull
from windash.web.jobs import create_manager, memory, register_jobs
from windash.web.jobs.queue import MAX_QUEUED, NO_MEMORY, Outcome, Queue, SharedQueue
from windash.web.server import ServerConfig, create_server


class Site:
    def __init__(self, data_dir, manager_options=None, **settings):
        self.config = ServerConfig.of(data_dir=data_dir, **settings)
        self.workspace = self.config.workspace()
        self.managers = []
        self.clients = [self._worker(manager_options or {}) for _ in range(2)]

    def _worker(self, options):
        manager = create_manager(self.config, self.workspace, "tests.server.toy_tasks", **options)
        self.managers.append(manager)
        server = create_server(self.config, self.workspace)
        app = Dash(server=server, background_callback_manager=manager)
        stores = [dcc.Store(id=f"job-{name}") for name in ("request", "progress", "outcome")]
        app.layout = html.Div([*stores, html.Button(id="job-cancel")])
        register_jobs(app, self.config, self.workspace)
        server.test_client().get("/")
        return server.test_client()

    def ask(self, name, **more):
        return JobTab(*self.clients).request({"name": name, **more})

    def hold(self, name, **more):
        return self.ask(name, hold=True, **more).reach("Holding")

    def release(self, name):
        (self.workspace.path / f"{name}.go").touch()

    def runs(self, name):
        """For each run: its process, the one that warmed up for it, and its child."""
        path = self.workspace.path / f"{name}.runs"
        lines = path.read_text().splitlines() if path.exists() else []
        return [[int(pid) for pid in line.split()] for line in lines]

    def close(self):
        for manager in self.managers:
            manager.supervisor.stop()


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with contextlib.closing(Site(tmp_path_factory.mktemp("jobs"), job_limit=2)) as running:
        yield running


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_job_reports_progress_and_ends_with_its_request(site):
    tab = site.hold("plain", nonce=1)
    assert tab.progress == {"stage": "Holding", "done": 0.25, "queued": False}
    site.release("plain")
    request = {"name": "plain", "hold": True, "nonce": 1}
    assert tab.outcome() == {"request": request, "status": "done", "message": ""}
    assert site.workspace.results.get("plain") == "finished"


def test_a_refusal_is_quoted_and_a_fault_is_not(site):
    refused, failed = site.ask("refuse").outcome(), site.ask("fail").outcome()
    assert (refused["status"], refused["message"]) == ("refused", "Too few rows.")
    assert failed["status"] == "failed" and "a-secret" not in failed["message"]
    site.ask("fail").outcome()
    assert len(site.runs("fail")) == 2  # an outcome is never reused


@pytest.mark.parametrize("request_", ["text", [1], {"name": "x" * 200_000}], ids=type)
def test_an_odd_request_is_refused(site, request_):
    assert JobTab(*site.clients).request(request_).outcome()["status"] == "refused"


def test_jobs_queue_in_order_under_the_limit(site):
    tabs = [site.hold("first"), site.hold("second")]
    tabs += [site.ask("third", hold=True).reach("number 1"), site.ask("fourth").reach("number 2")]
    assert tabs[2].progress["queued"] and site.runs("third") == []
    site.release("first")
    tabs[2].reach("Holding")
    tabs[3].reach("number 1")
    assert site.runs("fourth") == []
    site.release("second")
    site.release("third")
    assert [tab.outcome()["status"] for tab in tabs] == ["done"] * 4


def test_identical_jobs_are_shared_and_one_cancel_does_not_end_the_other(site):
    leaves, stays = site.hold("shared", nonce=1), site.hold("shared", nonce=2)
    assert leaves.cancel().outcome() == "nothing"
    assert [stays.poll() for _ in range(3)] == [None] * 3
    site.release("shared")
    outcome = stays.outcome()
    assert (outcome["status"], outcome["request"]["nonce"]) == ("done", 2)
    assert len(site.runs("shared")) == 1


def test_the_last_cancel_ends_the_job_and_its_children_without_alarm(site):
    tab = site.hold("cancelled", child=True)
    ((job, _, child),) = site.runs("cancelled")
    assert tab.cancel().outcome() == "nothing"
    until(lambda: is_gone(job) and is_gone(child), 20)
    until(lambda: not any((site.workspace.path / "scratch").iterdir()), 20)
    assert not any("cancelled" in notice for notice in site.workspace.notices())


@pytest.mark.parametrize(("name", "newer"), [("old", {"name": "new"}), ("older", None)])
def test_a_tabs_new_request_ends_its_old_one(site, name, newer):
    outcome = site.hold(name).request(newer).outcome()
    assert outcome["request"] == newer if newer else outcome == "nothing"
    until(lambda: is_gone(site.runs(name)[0][0]), 20)


def test_another_tab_cannot_cancel_with_a_copied_handle(site):
    owner, other = site.hold("mine"), JobTab(*site.clients)
    other.handles = owner.handles
    assert other.cancel().outcome() == "nothing"
    assert owner.poll() is None
    site.release("mine")
    assert owner.outcome()["status"] == "done"


def test_idle_work_runs_at_low_priority_gives_way_to_a_job_and_then_starts_again(site):
    site.managers[0].when_idle({"name": "ahead", "hold": True})
    ((first, _),) = until(lambda: site.runs("ahead"))
    assert psutil.Process(first).nice() != psutil.Process().nice()
    urgent = site.hold("urgent")
    until(lambda: is_gone(first), 20)
    site.release("ahead")
    assert [urgent.poll() for _ in range(3)] == [None] * 3
    assert len(site.runs("ahead")) == 1
    site.release("urgent")
    assert urgent.outcome()["status"] == "done"
    until(lambda: site.workspace.results.get("ahead") == "finished", 20)


def test_idle_work_that_fails_is_dropped_and_the_older_one_runs(site):
    busy = site.hold("busy")
    site.managers[0].when_idle({"name": "older"})
    site.managers[1].when_idle({"name": "refuse", "ahead": True})
    refusals = len(site.runs("refuse"))
    site.release("busy")
    busy.outcome()
    until(lambda: site.workspace.results.get("older") == "finished", 20)
    assert len(site.runs("refuse")) == refusals + 1


def test_a_killed_job_is_reported_and_cleared_up_after(site):
    tab = site.hold("killed", child=True)
    ((job, _, child),) = site.runs("killed")
    psutil.Process(job).kill()
    assert tab.outcome()["status"] == "died"
    until(lambda: is_gone(child), 20)
    assert any("Holding killed was interrupted" in text for text in site.workspace.notices())
    assert site.ask("after a kill").outcome()["status"] == "done"


def test_a_killed_dispatcher_takes_its_jobs_along_and_is_replaced(site):
    tab = site.hold("orphan")
    job = site.runs("orphan")[0][0]
    psutil.Process(job).parent().kill()
    assert tab.outcome()["status"] == "died"
    until(lambda: is_gone(job), 20)
    assert site.ask("after the dispatcher").outcome()["status"] == "done"


def test_a_lost_queue_is_reported_with_the_request(site):
    tab = site.hold("lost", nonce=9)
    shutil.rmtree(site.managers[0].setup.queue_folder, ignore_errors=True)
    outcome = tab.outcome()
    assert (outcome["status"], outcome["request"]["nonce"]) == ("died", 9)
    assert site.ask("after the queue").outcome()["status"] == "done"


def test_a_full_disk_is_named(site):
    with mock.patch.object(SharedQueue, "change", side_effect=DiskFull):
        outcome = site.ask("no room", nonce=3).outcome()
    assert (outcome["status"], outcome["request"]["nonce"]) == ("failed", 3)
    assert "disk is full" in outcome["message"]


def test_forked_jobs_are_warm_from_the_dispatcher(site):
    if site.managers[0].setup.start_method != "fork":
        pytest.skip("this system spawns")
    site.ask("warm").outcome()
    ((job, warmed_in),) = site.runs("warm")
    assert warmed_in != job and not is_gone(warmed_in)


def test_a_process_takes_the_next_job_unless_its_last_failed_or_left_a_child(site):
    if site.managers[0].setup.start_method != "fork" or not memory.has_plenty(None):
        pytest.skip("here each job gets a process of its own")

    def process(name, **more):
        site.ask(name, **more).outcome()
        return site.runs(name)[-1][0]

    kept = process("one")
    again = site.hold("two")
    assert site.runs("two")[0][0] == kept and again.poll() is None  # not the first job's outcome
    site.release("two")
    again.outcome()
    failed, fresh = process("fail"), process("parent", child=True)
    assert failed == kept != fresh
    until(lambda: is_gone(kept) and is_gone(fresh) and is_gone(site.runs("parent")[0][2]), 20)


def test_spawned_jobs_as_on_windows(tmp_path):
    with contextlib.closing(Site(tmp_path, {"start_method": "spawn"})) as site:
        tab = site.hold("spawned", child=True)
        ((job, warmed_in, child),) = site.runs("spawned")
        site.release("spawned")
        assert tab.outcome()["status"] == "done"
        assert warmed_in == job
        until(lambda: is_gone(child), 20)


def test_a_job_that_hangs_is_stopped(tmp_path):
    with contextlib.closing(Site(tmp_path, job_timeout="0.5s")) as site:
        outcome = site.ask("endless", hold=True).outcome()
    assert outcome["status"] == "failed" and "limit of 0.5 s" in outcome["message"]


def test_the_queue_is_bounded_and_forgets_closed_tabs():
    queue = Queue()
    for index in range(MAX_QUEUED):
        queue.submit(str(index), {"index": index})
    with pytest.raises(InputError, match="too much work"):
        queue.submit("one more", {})
    queue.job_for("0").state = "running"
    for ticket in list(queue.tickets.values())[:-1]:
        ticket.seen -= 3600
    queue.prune()
    assert [job.request["index"] for job in queue.jobs.values()] == [0, MAX_QUEUED - 1]


def test_an_expected_job_is_joined_by_its_tab_or_else_dropped():
    queue = Queue()
    queue.expect({"page": "asked for", "nonce": 1})
    queue.expect({"page": "left", "nonce": 2})
    queue.prune()
    assert len(queue.start_next(2)) == 2
    for ticket in queue.tickets.values():
        ticket.seen -= 1
    queue.submit("tab", {"page": "asked for", "nonce": 1})
    queue.prune()
    assert [(job.request["page"], job.state) for job in queue.jobs.values()] == [
        ("asked for", "running")
    ]


def test_a_silent_tabs_job_gives_way_and_resumes_when_nobody_waits():
    queue = Queue()
    queue.submit("closed", {"action": "add"})
    (closed,) = queue.start_next(limit=1)
    queue.submit("also closed", {"index": 1})
    queue.submit("open", {"index": 2})
    assert queue.start_next(limit=1) == []
    for name in ("closed", "also closed"):
        queue.tickets[name].seen -= 10
    assert queue.start_next(limit=1) == [queue.tickets["open"].job_id] == queue.in_state("running")
    queue.end(queue.tickets["open"].job_id, Outcome(status="done"))
    for ticket in queue.tickets.values():
        ticket.seen -= 3600
    queue.prune()  # a change to a dataset is not dropped
    assert queue.start_next(limit=2) == [closed]
    assert queue.start_next(limit=1) == [] and queue.in_state("running") == [closed]


def test_a_closed_tabs_process_is_ended_for_a_waiting_user(site):
    stays, _ = site.hold("stays"), site.hold("closed")

    def fall_silent(queue):
        for ticket in queue.tickets.values():
            ticket.seen -= 10 * (ticket.request["name"] == "closed")

    assert stays.poll() is None
    site.managers[0].shared.change(fall_silent)
    assert site.ask("waiting").outcome()["status"] == "done"
    until(lambda: is_gone(site.runs("closed")[0][0]), 20)
    site.release("closed")
    site.release("stays")
    assert stays.outcome()["status"] == "done"
    until(lambda: site.workspace.results.get("closed") == "finished", 20)


def test_the_browser_cannot_say_who_asks():
    queue = Queue()
    queue.submit("ticket", {"who": "the boss"}, who="ann")
    assert queue.job_for("ticket").request == {"who": "ann"}


def test_a_job_that_outgrows_the_memory_is_stopped_with_a_remedy(tmp_path):
    with contextlib.closing(Site(tmp_path, job_memory="400MB")) as site:
        outcome = site.ask("greedy", hold=True, take_bytes=500_000_000).outcome()
        assert outcome["message"] == NO_MEMORY.message
        assert site.ask("modest", take_bytes=1_000_000).outcome()["status"] == "done"


def test_only_the_largest_job_is_stopped_when_memory_is_short():
    def choice(free, sizes):
        with (
            mock.patch.object(memory, "free_bytes", lambda: free),
            mock.patch.object(memory, "_family_bytes", sizes.get),
        ):
            return memory.MemoryWatch(None).too_large(sizes)

    assert choice(10**8, {1: 10**9, 2: 3 * 10**9, 3: 10**8}) == 2
    assert choice(10**9, {1: 10**10}) is choice(10**8, {1: 10**8}) is None


def test_a_containers_limit_counts_and_its_file_cache_does_not(tmp_path):
    (tmp_path / "memory.current").write_text("900\n")
    (tmp_path / "memory.stat").write_text("anon 600\nactive_file 100\ninactive_file 200\n")
    (tmp_path / "memory.max").write_text("1000\n")
    assert memory.free_bytes(tmp_path) == 400
    (tmp_path / "memory.max").write_text("max\n")
    assert memory.free_bytes(tmp_path) > 10**6


def test_an_unusable_jobs_folder_is_named_by_the_page_and_by_health(tmp_path):
    (tmp_path / "jobs").write_text("a file in its place")
    with contextlib.closing(Site(tmp_path)) as site:
        outcome, health = site.ask("stuck", nonce=4).outcome(), site.clients[0].get("/health")
        assert (outcome["status"], outcome["request"]["nonce"]) == ("failed", 4)
        assert "'jobs'" in outcome["message"] and "'jobs'" in health.json["status"]
        assert health.status_code == 503
        (tmp_path / "jobs").unlink()
        assert site.ask("mended").outcome()["status"] == "done"
        assert site.clients[0].get("/health").json == {"status": "ok"}
