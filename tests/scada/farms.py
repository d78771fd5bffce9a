"""A farm's known records, under random names, in a random layout of files, among decoys."""

import shutil

import numpy as np
import pandas as pd

from tests.scada.exports import NAMES, ROLES

LABELS = (
    ("T01", "T02", "T10"),
    ("WEA 1", "WEA 2", "WEA 11"),
    ("1", "2", "12"),
    ("000", "001", "002"),
    ("7001", "7002", "7013"),
    ("A", "B", "C"),
    ("Anna", "Max", "Søren"),
    ("North Hill", "South Ridge", "Old Mill"),
    ("V1", "CM2", "WTG4"),
    ("R80711", "R80721", "R80790"),
    ("A-01", "A-02", "B-01"),
    ("Kelmarsh 1", "Kelmarsh 2", "Kelmarsh 3"),
)
TAGS = (
    "{t}_{s}",
    "{s}_{t}",
    "{t}: {s}",
    "Costa Park.{t}.{s}",
    "{s} [{t}]",
    "{t}.{t}_{s}",
    "{s}_{t}_avg",
)
LAYOUTS = (
    *("wide", "long", "long with turbine", "two levels", "two rows", "partitions"),
    *("file per signal", "file named for its signal", "file per turbine", "file per month"),
    *("folder per turbine", "own tags in own file", "tables"),
)


def decoys(frame, random):
    """Columns that are named like a role, and are none."""
    every = {
        "Power max": frame.power + 99,
        "Power setpoint": 3000.0,
        "Production": frame.power.fillna(0).cumsum(),
        "Reactive power": frame.power / 9,
        "Avg pitch": 5.0,
        "Temp": 50 + frame.wind_speed,
        "Pressure": 150 + frame.pitch,
        "Wind speed max": frame.wind_speed + 2,
    }
    return {name: values for name, values in every.items() if random.random() < 0.3}


def write_farm(folder, turbines, random, layout, tag):
    """Write records with the same times. Returns what to read."""
    time, *names, turbine = list(NAMES.values())[random.integers(len(NAMES))]
    seed = random.integers(99)
    parts = {
        label: frame.assign(**decoys(frame, np.random.default_rng(seed)))
        .rename(columns={"time": time, **dict(zip(ROLES, names, strict=True))})
        .set_index(time)
        for label, frame in turbines.items()
    }
    levels = pd.concat(parts, axis=1)
    wide = levels.set_axis([tag.format(t=t, s=s) for t, s in levels.columns], axis=1)
    stacked = pd.concat(parts, names=[turbine]).reset_index(turbine)
    signals = list(levels.columns.unique(1))
    long = wide.melt(var_name="Tag", value_name="Value", ignore_index=False)
    whose = dict(zip(wide.columns, levels.columns.get_level_values(0), strict=True))
    files = {
        "wide": lambda: {"farm.csv": wide[random.permutation(wide.columns)]},
        "long": lambda: {"tags.csv": long},
        "long with turbine": lambda: {"tags.csv": long.assign(**{turbine: long.Tag.map(whose)})},
        "two levels": lambda: {"a.parquet": levels.swaplevel(axis=1) if seed % 2 else levels},
        "two rows": lambda: {"a.csv": levels.swaplevel(axis=1) if seed % 2 else levels},
        "partitions": lambda: {f"turbine={t}/part-0.parquet": p for t, p in parts.items()},
        "file per signal": lambda: {
            f"export {n}.csv": wide.loc[:, levels.columns.get_level_values(1) == s]
            for n, s in enumerate(signals)
        },
        "file named for its signal": lambda: {
            f"{s}.csv": levels.xs(s, axis=1, level=1) for s in signals
        },
        "file per turbine": lambda: {f"scada_{t}_2024.csv": p for t, p in parts.items()},
        "file per month": lambda: {
            f"{t}_2024-0{n + 1}.csv": p[30 * n : 30 * n + 30]
            for t, p in parts.items()
            for n in (0, 1)
        },
        "folder per turbine": lambda: {
            f"{t}/{s}.csv": p[s].rename("value") for t, p in parts.items() for s in signals
        },
        "own tags in own file": lambda: {
            f"export {n}.csv": wide.loc[:, levels.columns.get_level_values(0) == t]
            for n, t in enumerate(parts)
        },
        "tables": lambda: {f"table {n}.csv": stacked[[turbine, s]] for n, s in enumerate(signals)},
    }[layout]()
    if len(files) > 1 and random.random() < 0.5:
        total = sum(part[names[0]] for part in parts.values())
        files["Farm total.csv"] = total.rename("ActivePower")
    for name, table in files.items():
        (path := folder / "export" / name).parent.mkdir(parents=True, exist_ok=True)
        table.to_parquet(path) if name.endswith(".parquet") else table.to_csv(path)
    source = folder / "export"
    return shutil.make_archive(source, "zip", source) if random.random() < 0.5 else source
