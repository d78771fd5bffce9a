"""The result of `analyze`, in a few lines."""

import pandas as pd

from windash.settings import format_duration
from windash.studies.results import Results
from windash.studies.writing import notebook_html
from windash.wording.formats import counted


def results_summary(results: Results) -> str:
    return f"{_headline(results)}\n{_by_state(results).to_string(index=False)}"


def results_html(results: Results) -> str:
    return notebook_html(_headline(results), _by_state(results))


def _headline(results: Results) -> str:
    settings, epochs = results.summary["settings"], results.summary["epochs"]
    name = settings["turbine"] + " (simulated)" * results.summary["simulated"]
    return (
        f"{name}: {counted(settings['states'], 'state')}, from {epochs['kept']:,} of "
        f"{counted(epochs['total'], 'epoch')} of {format_duration(settings['epoch_s'])}."
    )


def _by_state(results: Results) -> pd.DataFrame:
    table = pd.DataFrame(results.summary["states"], columns=["state", "name", "epochs"])
    points = results.fixed_points
    sure = points["state"][points["stable"].astype(bool) & points["significant"].astype(bool)]
    return table.assign(stable_points=[(sure == str(state)).sum() for state in table["state"]])
