"""How often `compare` raises a false alarm on a real farm, and finds an injected fault.

Each turbine's 30 days are set against its 90 before, in windows a week apart. A window that holds
a lasting step of the untouched record is left out: a change there is no false alarm.

    python -m benchmarks.change_detection FILE... [--every 7] [--cut] [--turbine NAME]
"""

import argparse
import time
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd

from windash.base import InputError
from windash.scada import read_export
from windash.settings import NO_NEIGHBOURS, Settings
from windash.studies.analysis import Analysis
from windash.studies.compare import compare
from windash.studies.compare.steps import lasting_steps

# Whether neighbours are used, and the channel that is scaled from the split on, with its factor.
CASES = {
    "With neighbours, untouched": (True, None),
    "With neighbours, 5% loss": (True, ("power", 0.95)),
    "With neighbours, anemometer 3% high": (True, ("wind_speed", 1.03)),
    "Alone, untouched": (False, None),
    "Alone, 10% loss": (False, ("power", 0.9)),
}


def scaled(turbine, channel, factor, start):
    column = turbine.columns[channel]
    later = turbine.times_ms >= start.to_datetime64().astype("M8[ms]").astype(np.int64)
    column = replace(column, values=np.where(later, factor * column.values, column.values))
    return replace(turbine, columns={**turbine.columns, channel: column}, stored_fingerprint=None)


def cut(turbine, start, end):
    """As if the file held nothing but the two periods."""
    rows = slice(
        *np.searchsorted(turbine.times_ms.view("M8[ms]"), np.array([start, end], "M8[ms]"))
    )
    columns = {key: replace(c, values=c.values[rows]) for key, c in turbine.columns.items()}
    times = turbine.times_ms[rows]
    return replace(turbine, times_ms=times, columns=columns, stored_fingerprint=None)


def windows(turbine, options):
    """The start, split and end of each comparison."""
    before, after = (pd.Timedelta(days=days) for days in (options.reference, options.test))
    first, last = pd.Timestamp(turbine.start).round("D"), pd.Timestamp(turbine.end).round("D")
    splits = pd.date_range(first + before, last - after, freq=f"{options.every}D")
    return [(split - before, split, split + after) for split in splits]


def verdicts(untouched, start, split, end):
    """Each case's comparison. Those that the data refuse, as in a long outage, are passed over."""
    for case, (with_neighbours, fault) in CASES.items():
        if with_neighbours and not untouched.others:
            continue
        source = scaled(untouched.source, *fault, split) if fault else untouched.source
        analysis = replace(untouched, source=source, _records={})
        analysis = analysis.using(neighbours=() if with_neighbours else NO_NEIGHBOURS)
        try:
            yield (
                case,
                compare(
                    analysis.using(start=start, end=split), analysis.using(start=split, end=end)
                ),
            )
        except InputError:
            continue


def alone_or_among(turbine, farm):
    others = tuple(other for other in farm if other is not turbine)
    return Analysis(turbine, Settings(), others=others)


def report(case, found):
    changed = [comparison for comparison in found if comparison.changed]
    percents = [comparison.energy_change_percent for comparison in found]
    causes = Counter(comparison.cause for comparison in changed).most_common()
    print(f"{case}: changed in {len(changed)} of {len(found)} ({len(changed) / len(found):.0%})")
    print(
        f"  energy {np.mean(percents):+.1f}%, standard deviation {np.std(percents):.1f}; "
        f"would have shown {np.median([c.detectable_percent for c in found]):.1f}%; "
        f"too little data in {sum(c.verdict == 'too_little_data' for c in found)}"
    )
    if causes:
        print("  " + ", ".join(f"{cause} {n} ({n / len(found):.0%})" for cause, n in causes))
    if CASES[case][1] is None and changed:
        quantities = Counter(q for c in changed for q in set(c.tests.query("changed")["quantity"]))
        print("  by " + ", ".join(f"{quantity} {n}" for quantity, n in quantities.most_common()))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", help="the export of a farm, or of one turbine")
    parser.add_argument("--reference", type=int, default=90, help="days")
    parser.add_argument("--test", type=int, default=30, help="days")
    parser.add_argument("--every", type=int, default=7, help="days between windows")
    parser.add_argument("--cut", action="store_true", help="hide all but the two periods")
    parser.add_argument("--turbine", action="append", help="judge only these")
    options = parser.parse_args()

    export = read_export(options.files)
    farm = [export.turbine(name) for name in export.turbines]
    results, left_out, seconds = defaultdict(list), 0, []
    for turbine in map(export.turbine, options.turbine or export.turbines):
        analysis = alone_or_among(turbine, farm)
        try:
            steps = lasting_steps(analysis).steps
        except InputError as error:
            print(f"{turbine.name}: {error}")
            continue
        found = [f"{s.percent.value:+.1f}% on {s.date:%Y-%m-%d} ({s.cause})" for s in steps]
        print(f"{turbine.name}, lasting steps: {', '.join(found) or 'none'}", flush=True)
        for start, split, end in windows(turbine, options):
            if any(start < step.latest and step.earliest < end for step in steps):
                left_out += 1
                continue
            shown = analysis
            if options.cut:
                own, *others = (cut(each, start, end) for each in (turbine, *analysis.others))
                shown = alone_or_among(own, others)
            if not seconds or options.cut:  # with nothing prepared
                shown = alone_or_among(shown.source, shown.others)
            began, cases = time.process_time(), verdicts(shown, start, split, end)
            for number, (case, comparison) in enumerate(cases):
                if number == 0 and (not seconds or options.cut):
                    seconds.append(time.process_time() - began)
                results[case].append(comparison)

    print(f"{left_out} windows hold a lasting step and are left out.")
    for case in CASES:
        if results[case]:
            report(case, results[case])
    if seconds:
        print(f"A comparison with nothing prepared took {np.median(seconds):.2f} s of CPU.")


if __name__ == "__main__":
    main()
