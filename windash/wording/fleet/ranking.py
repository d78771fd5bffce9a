"""What a fleet's ranking says of each turbine."""

from typing import Any

import pandas as pd

from windash.studies.fleet.result import Fleet
from windash.wording.formats import change_text
from windash.wording.notes import Voice

ADVICE = {
    "less_energy": "Look for curtailment, yaw error, worn blades or an anemometer that reads high.",
    "more_energy": "The usual cause is an anemometer that reads low.",
    "far_above_the_median": "Check its anemometer and its type, and whether the others have a "
    "fault in common.",
    "the_two_differ": "Two turbines cannot tell which is off, so check both anemometers too.",
}
# fleet.csv keeps its released words, which take the relaxation time for a speed of recovery.
_ON_PAGE = {"settles_faster": "briefer deviations", "settles_slower": "longer deviations"}


def turbine_table(fleet: Fleet, on_page: bool = False) -> pd.DataFrame:
    """The fleet's numbers, with its codes and notes as the released columns of text."""
    table, state_names = fleet.numbers, fleet.states.groupby("turbine")["name"].agg(list)

    def notes(name: str) -> str:
        named = Voice(on_page, state_names.get(name, ()))
        return " ".join(map(named, fleet.data_notes.get(name, ())))

    errors = [Voice(on_page)(fleet.errors.get(name, "")) for name in table["turbine"]]
    words = _ON_PAGE if on_page else {}
    verdicts = [", ".join(words.get(c, c).replace("_", " ") for c in cs) for cs in fleet.verdicts]
    table = table.assign(notes=table["turbine"].map(notes))
    table.insert(5, "error", errors)
    table.insert(6, "verdict", [verdict.capitalize() for verdict in verdicts])
    return table[[*table.columns.drop(["name", "dataset"]), "name", "dataset"]]


def findings(fleet: Fleet) -> dict[str, str]:
    """For each flagged turbine, what was found and what to check. The largest loss comes first."""
    rows = {row.turbine: row for row in fleet.numbers.itertuples()}
    codes = dict(zip(rows, fleet.verdicts, strict=True))
    return {name: " ".join(flag_text(rows[name], c) for c in codes[name]) for name in fleet.flagged}


def flag_text(row: Any, verdict: str) -> str:
    if verdict in ("settles_faster", "settles_slower"):
        return (
            "At the measured wind, a deviation from its power curve lasts "
            f"{1 + row.relaxation_change_percent / 100:.2f} times as long as on the median "
            "turbine. The controller can cause that, and so can a wake or a poor anemometer. The "
            "response time tells them apart."
        )
    return f"{energy_text(row)} {ADVICE[verdict]}"


def energy_text(row: Any) -> str:
    interval = row.energy_change_percent, row.energy_change_low, row.energy_change_high
    change = change_text(*interval, "less energy", "more energy")
    return f"It makes {change} than the fleet's median in the same wind."
