"""What `assets/dots.js` and `assets/margins.js` save. Each must save a fifth of a wait to stay.

A wait is the CPU time of the browser and the server, from a click to the painted figures, on the
demo with its results cached. Run `python -m benchmarks.short_cuts` on Linux.
"""

import contextlib
import statistics
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import psutil
from playwright.sync_api import sync_playwright

from benchmarks.clicks import TIMED
from tests.browser.chromium import launch
from tests.browser.dashboard import Tab, serving

VARIANTS = {
    "With both": "",
    "Without dots.js": "windash.withoutDots = data => data",
    "Without margins.js": "windash.margins = figure => figure.layout.margin ?? {}",
}
PLACES = (
    *(("overview", "overview"), ("states", ""), ("states", "when"), ("power-curve", "curve")),
    *(("power-curve", "maps"), ("dynamics", ""), ("dynamics", "switches"), ("jumps", "")),
    ("data", "signals"),
)
# Figures below the window are drawn later, and nobody waits for them.
_IN_VIEW_ONLY = TIMED.replace(
    "isDrawn ? painted",
    "if (isDrawn) document.querySelectorAll('.plot').forEach(p => inView(p) || (p.className = ''));"
    "isDrawn ? painted",
)


def cpu_s():
    """Of every thread of the server and the browser, without Playwright's driver."""
    total_ns = 0
    for child in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.Error, OSError):
            if "node" not in child.name():
                threads = Path(f"/proc/{child.pid}/task").glob("*/schedstat")
                total_ns += sum(int(thread.read_text().split()[0]) for thread in threads)
    return total_ns / 1e9


def walk(browser, url, script):
    tab = Tab(browser, url).open("data?dataset=demo")
    tab.page.wait_for_function("window.Plotly")
    tab.page.evaluate(f"() => {{ {script} }}")
    for page, section in PLACES:
        time.sleep(0.3)
        before = cpu_s()
        tab.page.evaluate(_IN_VIEW_ONLY, {"page": page, "params": {"section": section}})
        yield (page, section), cpu_s() - before
    tab.context.close()


def main():
    waits = defaultdict(lambda: defaultdict(list))
    with tempfile.TemporaryDirectory() as data, sync_playwright() as driver, serving(data) as url:
        browser = launch(driver)
        list(walk(browser, url, ""))  # fills the cache
        for _ in range(3):
            for variant, script in VARIANTS.items():
                for place, seconds in walk(browser, url, script):
                    waits[place][variant].append(seconds)
    print("| Section |", " | ".join(VARIANTS), "|")
    for place, runs in waits.items():
        medians = (f"{statistics.median(seconds):.2f} s" for seconds in runs.values())
        print(f"| {'/'.join(place)} |", " | ".join(medians), "|")


if __name__ == "__main__":
    main()
