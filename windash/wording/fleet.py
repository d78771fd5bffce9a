"""What a fleet's ranking says of each turbine."""

from typing import Any

import pandas as pd

from windash.studies.fleet.result import Fleet
from windash.wording.formats import change_text
from windash.wording.notes import Voice


def turbine_table(fleet: Fleet, on_page: bool = False) -> pd.DataFrame:
    """The fleet's numbers, with its codes and notes as the released columns of text."""
    table, state_names = fleet.numbers, fleet.states.groupby("turbine")["name"].agg(list)

    def notes(name: str) -> str:
        named = Voice(on_page, state_names.get(name, ()))
        return " ".join(map(named, fleet.data_notes.get(name, ())))

    errors = [Voice(on_page)(fleet.errors.get(name, "")) for name in table["turbine"]]
    verdicts = [", ".join(c.replace("_", " ") for c in codes) for codes in fleet.verdicts]
    table = table.assign(notes=table["turbine"].map(notes))
    table.insert(5, "error", errors)
    table.insert(6, "verdict", [verdict.capitalize() for verdict in verdicts])
    return table[[*table.columns.drop(["name", "dataset"]), "name", "dataset"]]


def findings(fleet: Fleet) -> dict[str, str]:
    """For each flagged turbine, what was found and what to check. The largest loss comes first."""
    rows = {row.turbine: row for row in fleet.numbers.itertuples()}
    codes = dict(zip(rows, fleet.verdicts, strict=True))
    return {name: " ".join(_flag(rows[name], c) for c in codes[name]) for name in fleet.flagged}


def _flag(row: Any, verdict: str) -> str:
    if verdict in ("settles_faster", "settles_slower"):
        return (
            f"Its power takes {1 + row.relaxation_change_percent / 100:.2f} times as long to "
            "settle after a disturbance. Compare its controller's settings with the others'."
        )
    interval = row.energy_change_percent, row.energy_change_low, row.energy_change_high
    change = change_text(*interval, "less energy", "more energy")
    return f"It makes {change} than the fleet's median in the same wind. " + (
        "Look for curtailment, yaw error, worn blades or an anemometer that reads high."
        if verdict == "less_energy"
        else "The usual cause is an anemometer that reads low."
    )
