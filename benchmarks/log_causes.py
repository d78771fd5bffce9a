"""How often a simulated event gets the cause that made it, with the log's clock set wrong.

Run `python -m benchmarks.log_causes`.
"""

import pandas as pd

import windash
from windash import demo
from windash.api.losses import losses
from windash.base import is_note

TURBINE = demo.Turbine(stops_per_day=0.7, deratings_per_day=0.15)


def main():
    print("| Step | True offset | Found | Events | Of which found | With the right cause |")
    for step_s, days in ((10, 25), (600, 120)):
        truth = demo.simulate_with_truth(
            days, seed=3, step_s=step_s, site=demo.Site(), turbine=TURBINE
        )
        analysis = windash.load(truth.record)
        for minutes in (0, -10, 50, 60):
            shift = pd.Timedelta(minutes=minutes)
            log = truth.log.assign(start=truth.log["start"] + shift, end=truth.log["end"] + shift)
            found = losses(analysis, log=log)
            offsets = [n.facts["winter_min"] for n in found.log_notes if is_note(n, "logs.offset")]
            verdicts = list(_is_right(truth.events.fillna({"description": ""}), found.lost))
            counts = f"{len(truth.events)} | {len(verdicts)} | {sum(verdicts)}"
            print(f"| {step_s} s | {minutes} min | {sum(offsets)} min | {counts} |")


def _is_right(planted, found):
    """For each planted event that was found: has its costliest part the right cause?"""
    for event in planted.itertuples():
        overlaps = (found["start"] < event.end) & (found["end"] > event.start)
        if len(parts := found[overlaps & (found["kind"] == event.kind)]):
            yield parts["cause"].iloc[0] == event.description


if __name__ == "__main__":
    main()
