"""`windash losses` and `windash.losses`, on a farm whose losses follow from a literal curve."""

import numpy as np
import pandas as pd
import pytest

import windash
from windash.api.losses import losses
from windash.base import is_note
from windash.cli import main

NASTY = '=cmd|"<img src=x>", {0} %{y}'
# Turbine, start, hours, the most power in kW, and the log's message.
PLANTED = [
    ("A1", "2024-01-05 08:00", 5, 0, "Pitch fault"),
    ("A1", "2024-01-12 21:00", 3, 0, NASTY),
    ("A1", "2024-01-31 20:00", 8, 0, "Pitch fault"),
    ("A1", "2024-02-06 02:00", 2, 0, None),
    ("A2", "2024-01-18 06:00", 12, 800, "Curtailment"),
    ("A2", "2024-02-03 13:00", 4, 0, "Grid loss"),
]


def planted_farm():
    """The rows, what each planted event cost in kWh, and a log that is an hour ahead."""
    random = np.random.default_rng(0)
    times = pd.date_range("2024-01-01", "2024-02-10", freq="10min", inclusive="left")
    spans = [(pd.Timestamp(p[1]), pd.Timestamp(p[1]) + pd.Timedelta(hours=p[2])) for p in PLANTED]
    during = [(times >= start) & (times < end) for start, end in spans]
    wind = 9 + 5 * np.sin(np.arange(len(times)) / 37) + random.normal(0, 0.5, len(times))
    wind = np.where(np.any(during, axis=0), random.uniform(9, 11, len(times)), wind).clip(0.5)
    tables, costs = [], []
    for name in ("A1", "A2"):
        power = np.minimum(2000 * (wind / 12) ** 3 * random.normal(1, 0.02, len(wind)), 2000)
        for (turbine, _, _, most_kw, _), rows in zip(PLANTED, during, strict=True):
            if turbine == name:
                costs.append((power[rows] - most_kw).sum() / 6)
                power[rows] = most_kw
        power += random.normal(0, 1, len(power)) * (power > 0)
        columns = {"time": times, "turbine": name, "power": power, "wind_speed": wind}
        tables.append(pd.DataFrame(columns))
    hour = pd.Timedelta("1h")
    entries = [(p[0], s + hour, e + hour, p[4]) for p, (s, e) in zip(PLANTED, spans, strict=True)]
    log = pd.DataFrame(entries, columns=["turbine", "start", "end", "description"]).dropna()
    return pd.concat(tables, ignore_index=True), np.array(costs), log


FARM, COSTS_KWH, LOG = planted_farm()


def run(*arguments):
    with pytest.raises(SystemExit) as ended:
        main(["losses", *map(str, arguments)])
    return ended.value.code


@pytest.fixture(scope="module")
def found():
    return losses(FARM, log=LOG, price=80)


def test_every_event_has_its_cause_and_its_cost(found):
    assert list(found.events["cause"]) == [planted[4] or "" for planted in PLANTED]
    np.testing.assert_allclose(found.events["lost_kwh"], COSTS_KWH, rtol=0.03)
    np.testing.assert_allclose(found.events["lost_value"], COSTS_KWH * 0.08, rtol=0.03)
    assert is_note(found.log_notes[0], "logs.offset")
    assert found.log_notes[0].facts == {"winter_min": 60, "summer_min": 60}


def test_causes_are_ranked_and_a_stop_without_an_entry_is_listed(found):
    first = found.by_cause.iloc[0]
    assert (first["cause"], first["events"], first["hours"]) == (
        "Pitch fault",
        2,
        pytest.approx(13),
    )
    assert first["lost_kwh"] == pytest.approx(COSTS_KWH[[0, 2]].sum(), rel=0.03)
    assert list(found.unexplained_stops["start"]) == [pd.Timestamp("2024-02-06 02:00")]


def test_the_totals_of_a_farm_add_up(found):
    made_kwh = FARM["power"].sum() / 6
    assert found.actual_kwh == pytest.approx(made_kwh)
    assert found.time_availability == pytest.approx(1 - 22 / (2 * 40 * 24))
    lost_share = COSTS_KWH.sum() / (made_kwh + COSTS_KWH.sum())
    assert 1 - found.production_availability == pytest.approx(lost_share, rel=0.03)
    assert found.by_month["lost_kwh"].sum() == pytest.approx(found.lost_kwh)
    days = pd.date_range("2024-01-31", "2024-02-12")
    daily = found.lost_kwh_between("A1", days)
    assert daily[:3] == pytest.approx([COSTS_KWH[2] / 2, COSTS_KWH[2] / 2, 0], rel=0.03)
    assert list(np.isnan(daily)) == [False] * 10 + [True] * 2
    assert len(repr(found)) < 600 and "<img" not in found._repr_html_()


def test_one_turbine_with_one_stop_gets_the_offset_of_the_whole_log():
    alone = losses(FARM, log=LOG, turbine="A2", start="2024-02-01")
    assert list(alone.events["cause"]) == ["Grid loss"]


def test_the_command_writes_its_files_and_keeps_text_as_text(tmp_path):
    FARM.to_csv(farm := tmp_path / "farm.csv", index=False)
    LOG.to_csv(log := tmp_path / "events.csv", index=False)
    assert run(farm, "--log", log, "--price", 80, "--out", tmp_path / "out") == 0
    events, months = (pd.read_csv(tmp_path / "out" / f"{n}.csv") for n in ("events", "losses"))
    assert list(events)[:7] == ["turbine", "start", "end", "kind", "lost_kwh", "limit_kw", "cause"]
    assert events["cause"][1] == f"'{NASTY}"
    assert events["limit_kw"][4] == pytest.approx(800, abs=5)
    assert list(months)[:5] == ["turbine", "month", "kind", "hours", "lost_kwh"]
    assert list(months.query("turbine == 'A1'")["hours"]) == pytest.approx([12, 6])

    before = log.read_bytes()
    assert run(farm, "--log", log, "--out", tmp_path) == 2
    assert log.read_bytes() == before


def test_a_log_of_other_turbines_stops_the_command_before_it_writes(tmp_path, capsys):
    FARM.to_parquet(farm := tmp_path / "farm.parquet")
    LOG.assign(turbine="Z9").to_csv(log := tmp_path / "log.csv", index=False)
    assert run(farm, "--log", log, "--out", tmp_path / "out") == 2
    assert "Z9" in capsys.readouterr().err and not (tmp_path / "out").exists()


def test_a_turbine_that_cannot_be_judged_is_named_and_the_others_go_on():
    found = losses(FARM.assign(power=FARM["power"].where(FARM["turbine"] == "A1")))
    assert list(found.turbines["turbine"]) == ["A1"] and list(found.errors) == ["A2"]
    assert not found.has_log and set(found.events["cause"]) == {""}


def test_the_report_has_the_causes_as_text(tmp_path):
    windash.report(FARM, tmp_path / "report.html", turbine="A1", log=LOG)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert 'id="waterfall"' in page and 'id="unexplained-stops"' in page
    assert "&lt;img src=x&gt;" in page and "<img src=x>" not in page
