"""From a click to the drawn figure, in Chromium. Run through `benchmarks.year`."""

import contextlib
import statistics
import time
from urllib.parse import parse_qs, urlsplit

import psutil
from playwright.sync_api import sync_playwright

from tests.browser.chromium import launch
from tests.browser.dashboard import Tab, serving
from windash.web.page import all_pages

PLACES = [
    (page.slug, section.slug)
    for page in all_pages().values()
    for section in page.sections
    if page.is_of_one_turbine
]
# Resolves once the first frame is painted in which every figure in view is drawn for the new URL.
TIMED = """change => new Promise((resolve, reject) => {
    setTimeout(() => reject(new Error('The page was not drawn')), 60000);
    const start = performance.now();
    performance.clearResourceTimings();
    windash.go(change);
    const inView = plot => plot.getBoundingClientRect().top < innerHeight;
    const painted = new MessageChannel();
    painted.port1.onmessage = () => {
        const bytes = performance.getEntriesByType('resource').map(r => r.decodedBodySize);
        resolve([(performance.now() - start) / 1e3, bytes.reduce((a, b) => a + b, 0)]);
    };
    const check = () => {
        const isDrawn = document.body.dataset.drawn === location.href
            && !document.querySelector('[data-dash-is-loading]')
            && [...document.querySelectorAll('.plot')].filter(inView).every(windash.isDrawn);
        isDrawn ? painted.port2.postMessage(0) : requestAnimationFrame(check);
    };
    // Asking at every frame of a job would take a tenth of a core from it.
    const arrived = new MutationObserver(() => {
        if (document.body.dataset.drawn !== location.href) return;
        arrived.disconnect();
        requestAnimationFrame(check);
    });
    arrived.observe(document.body, {attributeFilter: ['data-drawn']});
})"""


def timed(tab, page="", **params):
    """Seconds and bytes."""
    result = tab.page.evaluate(TIMED, {"page": page, "params": params})
    tab.settle()
    assert not tab.page.locator(".message.bad").count(), tab.text()
    time.sleep(0.4)  # a person does not click again at once
    return result


def report(name, runs):
    seconds = [run[0] for run in runs]
    median, worst = statistics.median(seconds), max(seconds)
    print(
        f"| {name} | {median:.2f} s | {worst:.2f} s | {max(run[1] for run in runs) / 1e6:.2f} MB |"
    )


def idle_work_s():
    """Waits until the server has looked ahead, which it does in a process of low priority."""

    def is_working():
        with contextlib.suppress(psutil.Error):
            own = psutil.Process()
            return any(child.nice() > own.nice() + 10 for child in own.children(recursive=True))
        return True

    start = last_seen = time.perf_counter()
    while time.perf_counter() - last_seen < 3:
        time.sleep(0.2)
        last_seen = time.perf_counter() if is_working() else last_seen
    return last_seen - start


def walk(tab, **params):
    return {place: timed(tab, place[0], section=place[1], **params) for place in PLACES}


def report_walks(name, walks):
    """Each section counts with its median over the walks: one may meet a hiccup of the machine."""
    runs = {place: sorted(runs[place] for runs in walks)[len(walks) // 2] for place in PLACES}
    report(name, runs.values())
    slow = [f"{'/'.join(place)} {runs[place][0]:.2f}" for place in sorted(runs, key=runs.get)]
    print(f"of {len(slow)}, the slowest:", ", ".join(slow[-6:]))


def browse(tab, query):
    """What must feel instant, once the server has looked ahead for this query."""
    first, again = [], []
    for _ in range(3):
        tab.open(f"data?{query}&section=import")  # a fresh tab, with nothing drawn
        time.sleep(2)
        first.append(walk(tab))
        again.append(walk(tab))
    report_walks("Another page or section", first)
    report_walks("One that this tab has shown before", again)

    tab.open(f"power-curve?{query}&section=checks")
    report("Another state", [timed(tab, state=state) for state in (1, 2, 3)])
    timed(tab, section="maps")
    report("Another slice", [timed(tab, at=speed) for speed in (5, 7, 9, 11, 13)])
    timed(tab, section="curve")
    widths = [f"power={width}" for width in (70, 80, 111, 120, 150)]
    report("A new bandwidth", [timed(tab, bandwidth=width) for width in widths])
    report("A setting seen before", [timed(tab, bandwidth=width) for width in widths])


def measure(year):
    from benchmarks.baseline import VARIABLES  # which needs the peers installed

    workspace = year.with_name("workspace")
    with sync_playwright() as playwright, serving(workspace, look_ahead=True) as url:
        tab = Tab(launch(playwright), url).open("data")
        time.sleep(5)  # reading the page, while the server warms up
        report("Demo click to first results", [timed(tab, "overview", dataset="demo")])
        idle_work_s()
        tab.open("data")
        start = time.perf_counter()
        tab.upload(year)
        report("Upload the year, to its Overview", [(time.perf_counter() - start, 0)])
        dataset = parse_qs(urlsplit(tab.page.url).query)["dataset"][0]
        report("From there until every section is ready", [(idle_work_s(), 0)])

        print("With six variables and five states:")
        six = f"dataset={dataset}&variables={','.join(VARIABLES)}"
        tab.open(f"overview?{six}")
        idle_work_s()
        browse(tab, six)
        print("With the default settings:")
        browse(tab, f"dataset={dataset}")
        report("A new epoch length", [timed(tab, epoch=epoch) for epoch in ("20min", "1h", "2h")])
        sets = ["power,rotor_speed,wind_speed", "power,rotor_speed,wind_speed,pitch"]
        report("New variables", [timed(tab, epoch=None, variables=chosen) for chosen in sets])
        hurried = walk(tab, variables=None, states=4)
        report_walks("Every section in turn, straight after a new number of states", [hurried])
        assert not tab.faults, tab.faults
