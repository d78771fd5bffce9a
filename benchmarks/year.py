"""Speed and memory on a simulated turbine-year: `python -m benchmarks.year [PART...]`.

The parts are command, sums, bandwidth, sections, tenfold and browser; the default is all. It prints
the tables of docs/performance.md, needs about 3 GB of temporary disk space, and runs on Linux.
"""

import compileall
import contextlib
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

import windash
from benchmarks import baseline, clicks
from tests.browser.chromium import launch
from tests.browser.dashboard import Tab, serving
from windash.base import InputError
from windash.demo import write_demo
from windash.langevin import estimate
from windash.studies.analysis import Analysis
from windash.studies.series import series
from windash.web.tasks import warm_up
from windash.web.unstored import section_content

VARIABLES = ",".join(baseline.VARIABLES)


def measure(*arguments, repeats=1):
    """Median seconds and peak GB of a whole Python process."""
    # A child's peak starts at its parent's, so a small process stands between them.
    watcher = (
        "import resource, subprocess, sys, time\n"
        "start = time.perf_counter()\n"
        "subprocess.run(sys.argv[1:], check=True, capture_output=True)\n"
        "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    command = [sys.executable, "-c", watcher, sys.executable, "-m", *map(str, arguments)]
    runs = [subprocess.check_output(command).split() for _ in range(repeats)]
    return statistics.median(float(r[0]) for r in runs), max(int(r[1]) for r in runs) * 1024 / 1e9


def analyze(path, *flags, repeats=1):
    out = path.with_name("out")
    command = ("windash", "analyze", path, "--out", out, "--variables", VARIABLES, *flags)
    return measure(*command, repeats=repeats)


def command(year):
    """In turns, since the machine's speed drifts."""
    rounds = [(measure("benchmarks.baseline", year), analyze(year, repeats=3)) for _ in range(3)]
    theirs, ours = (sorted(runs)[1] for runs in zip(*rounds, strict=True))
    print(f"| The baseline | {theirs[0]:.1f} s | {theirs[1]:.2f} GB |")
    print(f"| `windash analyze` | {ours[0]:.2f} s, {theirs[0] / ours[0]:.1f}× | {ours[1]:.2f} GB |")


def sums(year):
    data = series(windash.load(year, variables=VARIABLES), smooth_wind=False)
    arrays = data.signal_values, data.condition_values

    def seconds(work, repeats):
        times = []
        for _ in range(repeats):
            start = time.perf_counter()
            work()
            times.append(time.perf_counter() - start)
        return statistics.median(times)

    theirs = seconds(lambda: baseline.coefficients(*arrays, data.labels), 1)
    print(f"| kramersmoyal, all states and lags | {theirs:.1f} s | |")
    for name, options in {
        "`published`, the same": {"estimator": "published", "intervals": False},
        "`published`, with intervals": {"estimator": "published"},
        "`refined`, with intervals": {"driver": data.driver},
        "`refined`, Gaussian kernel": {"driver": data.driver, "kernel": "gaussian"},
    }.items():
        options |= {"bandwidth": 100, "condition_bandwidth": 1}
        ours = seconds(lambda o=options: estimate(*arrays, data.step_s, data.labels, **o), 5)
        print(f"| {name} | {ours:.2f} s, {theirs / ours:.0f}× | |")


def bandwidth(year):
    """From a new bandwidth to the drawn curve, in turns with the baseline."""
    rounds = []
    with sync_playwright() as playwright, serving(year.with_name("bandwidths")) as url:
        tab = Tab(launch(playwright), url).open("data").upload(year)
        tab.open(f"power-curve?dataset={tab.params['dataset'][0]}&variables={VARIABLES}")

        def after_a_look(width):
            time.sleep(3)  # as a person takes, by when a virtual machine has given memory back
            return clicks.timed(tab, bandwidth=width)[0]

        for more in range(3):
            widths = [f"power={width + more}" for width in (70, 80, 101, 120, 150)]
            ours = statistics.median(map(after_a_look, widths))
            rounds.append((measure("benchmarks.baseline", year)[0] / ours, ours))
    ratio, ours = sorted(rounds)[1]
    print("The three rounds:", ", ".join(f"{s:.2f} s ({times:.0f}×)" for times, s in rounds))
    print(f"| A new bandwidth, to the drawn figure | {ours:.2f} s, {ratio:.0f}× | |")


def sections(year):
    """Each section from the imported readings alone, with no stage in any cache."""
    source, times = windash.load(year).source, {}
    warm_up()
    for page, section in clicks.PLACES:
        if page != "data":
            start, processor = time.perf_counter(), time.process_time()
            with contextlib.suppress(InputError):
                list(section_content(Analysis(source), page, {"section": [section]}))
            times[page, section] = time.perf_counter() - start, time.process_time() - processor
    for place in sorted(times, key=times.get, reverse=True):
        print("| {}, {} | {:.1f} s | {:.1f} s of processor time |".format(*place, *times[place]))


def tenfold(year):
    one = analyze(year, repeats=3)[0]
    for name, days, step_s in (("A year at 1 s", 365, 1), ("Ten years at 10 s", 3650, 10)):
        path = year.with_name("tenfold.csv")
        write_demo(path, days, step_s=step_s)
        seconds, peak = analyze(path, "--step", step_s)
        print(f"| {name} | {seconds:.1f} s, {seconds / one:.1f}× the year | {peak:.2f} GB |")
        path.unlink()


def main(parts):
    known = {part.__name__: part for part in (command, sums, bandwidth, sections, tenfold)}
    known["browser"] = clicks.measure
    with tempfile.TemporaryDirectory() as folder:
        year = Path(folder) / "year.csv"
        write_demo(year, 365)
        print(f"{year.stat().st_size / 1e6:.0f} MB of CSV, {os.cpu_count()} cores")
        compileall.compile_dir(Path(windash.__file__).parent, quiet=1)  # as installing does
        analyze(year)  # compiles the kernels, as the first run after installing does
        for part in parts or known:
            known[part](year)


if __name__ == "__main__":
    main(sys.argv[1:])
