"""From a click to the drawn figure, in Chromium. Run through `benchmarks.year`."""

import statistics
import time
from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import sync_playwright

from tests.browser.chromium import launch
from tests.browser.dashboard import Tab, serving
from windash.web.page import all_pages

# Resolves once the first frame is painted in which every figure in view is drawn for the new URL.
_TIMED = """change => new Promise((resolve, reject) => {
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
    requestAnimationFrame(check);
})"""


def timed(tab, page="", **params):
    """Seconds and bytes."""
    result = tab.page.evaluate(_TIMED, {"page": page, "params": params})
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


def measure(year):
    with sync_playwright() as playwright, serving(year.with_name("workspace")) as url:
        tab = Tab(launch(playwright), url).open("data")
        time.sleep(5)  # reading the page, while the server warms up
        report("Demo click to first results", [timed(tab, "overview", dataset="demo")])
        tab.open("data")
        start = time.perf_counter()
        tab.upload(year)
        report("Upload the year, to its Overview", [(time.perf_counter() - start, 0)])
        dataset = parse_qs(urlsplit(tab.page.url).query)["dataset"][0]

        places = [
            (page.slug, section.slug)
            for page in all_pages().values()
            for section in page.sections
            if page.slug != "fleet"
        ]
        first = {place: timed(tab, place[0], section=place[1]) for place in places}
        report("A section's first visit, with any job that it needs", first.values())
        tab.open(f"data?dataset={dataset}&section=import")  # a fresh tab, with nothing drawn
        for name in ("Another page or section", "One that this tab has shown before"):
            runs = {place: timed(tab, place[0], section=place[1]) for place in places}
            report(name, runs.values())
            print("slowest:", *("/".join(place) for place in sorted(runs, key=runs.get)[-4:]))

        tab.open(f"power-curve?dataset={dataset}&section=checks")
        report("Another state", [timed(tab, state=state) for state in (1, 2, 3)])
        timed(tab, section="maps")
        report("Another slice", [timed(tab, at=speed) for speed in (5, 7, 9, 11, 13)])
        timed(tab, section="curve")
        widths = [f"power={width}" for width in (80, 120, 150)]
        report("A new bandwidth", [timed(tab, bandwidth=width) for width in widths])
        report("A setting seen before", [timed(tab, bandwidth=width) for width in widths])
        report("A new epoch length", [timed(tab, epoch=epoch) for epoch in ("20min", "1h", "2h")])
        sets = ["power,rotor_speed,wind_speed", "power,rotor_speed,wind_speed,pitch"]
        report("New variables", [timed(tab, epoch=None, variables=chosen) for chosen in sets])
        assert not tab.faults, tab.faults
