"""Time and peak memory of reading large exports, each in a process of its own.

python benchmarks/import_memory.py [CASE...]    # writes up to 5 GB to the temporary folder
"""

import io
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

ROLES = ("power", "wind_speed", "rotor_speed", "generator_speed", "pitch", "current")
# Megabytes of text, and columns without a role. "narrow" has as many rows as "wide".
# "untidy" has its days in falling order, duplicates, and a column of text.
CASES = {"year": (200, 0), "large": (2000, 0), "untidy": (2000, 0)}
CASES |= {"narrow": (20, 0), "wide": (1200, 494)}
BLOCK_ROWS = 8640
READ = """
import json, sys, time
from pathlib import Path
from windash.scada import read_export
wall, cpu = time.perf_counter(), time.process_time()
stored = {"extra": "all", "into": Path(sys.argv[2])} if len(sys.argv) > 2 else {}
rows = read_export(sys.argv[1], **stored).rows
print(json.dumps({
    "rows": rows,
    "wall_s": round(time.perf_counter() - wall, 2),
    "cpu_s": round(time.process_time() - cpu, 2),
    "peak_mb": int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) // 1000,
}))
"""


def write(path: Path, megabytes: int, others: int, untidy: bool = False) -> None:
    random = np.random.default_rng(0)
    tops = dict(zip(ROLES, (3000, 25, 15, 1500, 30, 2500), strict=True))
    tops |= {f"signal {number}": 100 for number in range(others)}
    block = {name: random.uniform(0, top, BLOCK_ROWS).round(3) for name, top in tops.items()}
    if untidy:
        block["status"] = random.choice(["Run", "Stop"], BLOCK_ROWS)
    day = np.datetime64("2020-01-01")
    text = io.BytesIO()
    csv.write_csv(pa.table({"time": day + np.arange(0, 86_400, 10, "m8[s]"), **block}), text)
    header, *lines = text.getvalue().splitlines(keepends=True)
    one_day = b"".join(lines + lines[:50] if untidy else lines)
    with path.open("wb") as file:
        file.write(header)
        while file.tell() < megabytes * 1e6:
            file.write(one_day.replace(b"2020-01-01", str(day).encode()))
            day += -1 if untidy else 1


def main() -> None:
    for case in sys.argv[1:] or CASES:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "export.csv"
            write(path, *CASES[case], untidy=case == "untidy")
            for way, more in (("command line", []), ("dashboard", [f"{folder}/stored"])):
                output = subprocess.check_output([sys.executable, "-c", READ, path, *more])
                size = f"{path.stat().st_size / 1e6:,.0f} MB"
                print(f"{case:7}{size:>9}  {way:13}", json.loads(output), flush=True)


if __name__ == "__main__":
    main()
