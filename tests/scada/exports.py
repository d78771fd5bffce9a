"""One known record, and the many ways in which an export may spell it."""

import gzip
import io
import zipfile
from dataclasses import dataclass

import numpy as np
import openpyxl
import pandas as pd

from windash.scada import ReadOptions, read_export

ROLES = ("power", "wind_speed", "rotor_speed", "pitch")
NAMES = {
    "english": ("Timestamp", "Active power", "Wind speed", "Rotor speed", "Pitch angle", "Turbine"),
    "german": (
        "Zeitstempel",
        "Wirkleistung",
        "Windgeschwindigkeit",
        "Rotordrehzahl",
        "Blattwinkel",
        "Anlage",
    ),
    "spanish": (
        "Fecha y hora",
        "Potencia activa",
        "Velocidad del viento",
        "Velocidad del rotor",
        "Ángulo de paso",
        "Aerogenerador",
    ),
    "french": (
        "Horodatage",
        "Puissance active",
        "Vitesse du vent",
        "Vitesse du rotor",
        "Angle de calage",
        "Éolienne",
    ),
    "chinese": ("时间", "有功功率", "风速", "风轮转速", "桨距角", "风机编号"),
    "iec": ("TimeStamp", "WTUR_W", "WMET_HorWdSpd", "WROT_RotSpd", "WROT_BlPthAngVal", "asset_id"),
}
UNITS = {
    "power": {"kW": 1, "MW": 1e-3, "W": 1e3},
    "wind_speed": {"m/s": 1, "km/h": 3.6},
    "rotor_speed": {"rpm": 1, "rad/s": np.pi / 30},
    "pitch": {"deg": 1},
}
TIMES = {
    "iso": lambda t: f"{t:%Y-%m-%d %H:%M:%S}",
    "iso-z": lambda t: f"{t:%Y-%m-%dT%H:%M:%S}Z",
    "offset": lambda t: t.tz_localize("UTC").tz_convert("Europe/Berlin").isoformat(),
    "fraction": lambda t: f"{t:%Y-%m-%d %H:%M:%S}.000",
    "day-first": lambda t: f"{t:%d.%m.%Y %H:%M}",
    "short-year": lambda t: f"{t:%d/%m/%y %H:%M:%S}",
    "am-pm": lambda t: f"{t.month}/{t.day}/{t.year} {t.hour % 12 or 12}:{t:%M:%S %p}",
    "month-name": lambda t: f"{t:%d-%b-%Y %H:%M}",
    "long-name": lambda t: f"{t:%B %d, %Y %I:%M %p}",
    "unix-s": lambda t: str(int(t.timestamp())),
    "unix-ms": lambda t: str(int(t.timestamp()) * 1000),
    "excel": lambda t: f"{t.timestamp() / 86400 + 25569:.8f}",
}


def record(rows=180, start="2024-03-04 12:00", step="10min", seed=0):
    random = np.random.default_rng(seed)
    wind = random.uniform(3, 14, rows).round(2)
    return pd.DataFrame(
        {
            "time": pd.date_range(start, periods=rows, freq=step),
            "power": np.minimum(1.7 * wind**3, 3000).round(1) + random.integers(0, 9, rows),
            "wind_speed": wind,
            "rotor_speed": (4 + wind * 0.7).round(2),
            "pitch": random.uniform(-1, 12, rows).round(2),
        }
    )


def read(folder, content, name="export.csv", extra=(), **options):
    """Write text, bytes or a DataFrame to a file, and read it."""
    if isinstance(content, pd.DataFrame):
        content = content.to_csv(index=False)
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_export(path, ReadOptions.of(**options), extra=extra)


def assert_same(turbine, frame, roles=ROLES):
    np.testing.assert_array_equal(turbine.times_ms.view("M8[ms]"), frame.time.to_numpy())
    for role in roles:
        np.testing.assert_allclose(turbine.columns[role].values, frame[role], rtol=1e-7, atol=1e-7)


@dataclass
class Form:
    """A random choice among the forms."""

    random: np.random.Generator

    def __post_init__(self):
        pick = self.pick
        self.language, self.time = pick(NAMES), pick(TIMES)
        legacy = "gbk" if self.language == "chinese" else "cp1252"
        self.encoding = pick(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", legacy])
        self.separator, self.line_end = pick(",;\t|"), pick(["\n", "\r\n", "\r"])
        self.decimal, self.thousands = pick(".,"), self.maybe()
        self.units = {role: pick(units) for role, units in UNITS.items()}
        self.shape = pick(["one", "one", "column", "prefix", "long"])
        self.units_row = self.maybe() and self.shape != "long"
        self.container = pick(["csv", "csv", "gz", "zip", "xlsx", "parquet"])
        self.order = pick(["rising", "newest-first", "shuffled"])
        self.missing = pick(["", "NaN", "N/A", "#N/A", "null", "Bad", "-", "-9999"])
        self.above = pick([[], ["Park report", ""], ["# made 2024-05-01 10:00:00", "#"], ["sep"]])
        self.quotes, self.spaces, self.trailing, self.upper = (self.maybe() for _ in range(4))
        self.two_files, self.two_columns, self.debris = (self.maybe() for _ in range(3))

    def pick(self, choices):
        return list(choices)[self.random.integers(len(choices))]

    def maybe(self):
        return bool(self.random.random() < 0.3)

    def number(self, value):
        if np.isnan(value):
            return self.missing
        text = format(value, ",.10g" if self.thousands else ".10g")
        return text if self.decimal == "." else text.translate(str.maketrans(".,", ",."))

    def table(self, turbines):
        """The cells as text. `turbines` holds records with the same times."""
        time, *names, turbine = NAMES[self.language]
        if not self.units_row:
            names = [f"{n} ({self.units[role]})" for n, role in zip(names, ROLES, strict=True)]
        parts = {
            label: pd.DataFrame(
                {
                    name: (frame[role] * UNITS[role][self.units[role]]).map(self.number)
                    for name, role in zip(names, ROLES, strict=True)
                }
            ).set_axis(frame.time.rename(time))
            for label, frame in turbines.items()
        }
        if self.shape == "column":
            table = pd.concat(part.assign(**{turbine: label}) for label, part in parts.items())
        elif self.shape == "prefix":
            table = pd.concat([p.add_prefix(f"{label}_") for label, p in parts.items()], axis=1)
        else:
            (table,) = parts.values()
        if self.shape == "long":
            table = table.melt(var_name="Tag", value_name="Value", ignore_index=False)
        table = table.sort_index(kind="stable").reset_index()
        if self.two_columns:
            table.insert(0, "Date", table[time].dt.strftime("%d.%m.%Y"))
            table[time] = table[time].dt.strftime("%H:%M:%S")
        else:
            table[time] = table[time].map(TIMES[self.time])
        unit_of = dict(zip(names, self.units.values(), strict=True))
        return table, {c: unit_of.get(c) or unit_of.get(c[4:], "") for c in table}

    def write(self, folder, turbines):
        table, units = self.table(turbines)
        cut = len(table) // 2
        pieces = [table[cut - 20 :], table[: cut + 20]] if self.two_files else [table]
        paths = []
        for number, piece in enumerate(pieces):
            piece = piece[list(self.random.permutation(list(piece)))] if number else piece
            if self.order != "rising":
                piece = (
                    piece[::-1]
                    if self.order == "newest-first"
                    else piece.sample(frac=1, random_state=1)
                )
            header = [
                name.upper() if self.upper and self.language != "iec" else name for name in piece
            ]
            rows = [header, *([[units[name] for name in piece]] if self.units_row else [])]
            rows += piece.to_numpy().tolist()
            paths.append(folder / f"part {number}.{self.container}")
            paths[-1].write_bytes(self.pack(rows))
        return paths

    def pack(self, rows):
        buffer = io.BytesIO()
        if self.container == "parquet" and not self.units_row:
            pd.DataFrame(rows[1:], columns=rows[0]).to_parquet(buffer)
        elif self.container == "xlsx":
            book = openpyxl.Workbook()
            for row in rows:
                book.active.append(row)
            book.save(buffer)
        elif self.container == "zip":
            with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
                archive.writestr("data/export.csv", self.text(rows))
                archive.writestr("readme.txt", "Exported for the service team.\n")
        else:
            return gzip.compress(self.text(rows)) if self.container == "gz" else self.text(rows)
        return buffer.getvalue()

    def text(self, rows):
        def line(cells):
            cells = [f'"{c}"' if self.quotes or self.separator in c else c for c in cells]
            separator = self.separator + " " * self.spaces
            return separator.join(cells) + self.separator * self.trailing

        lines = [line(row) for row in rows]
        if self.debris:
            lines[50:50] = ["", lines[0], self.separator * 3]
            lines += ["", "End of report"]
        above = [f"sep={self.separator}"] if self.above == ["sep"] else self.above
        return self.line_end.join([*above, *lines, ""]).encode(self.encoding)
