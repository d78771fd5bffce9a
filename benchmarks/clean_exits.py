"""How often `windash inspect` fails to exit cleanly, pinned to one core that is kept busy.

python benchmarks/clean_exits.py [RUNS [COMMAND]]    # 1,000 runs of this environment's windash

An Arrow thread that outlives its work shows only where it has to wait for the core. Linux only.
"""

import os
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

AT_ONCE = 4


def main() -> int:
    runs = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    command = sys.argv[2] if len(sys.argv) > 2 else str(Path(sys.executable).with_name("windash"))
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})  # the runs inherit it
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "export.csv"
        rows = (f"2024-03-14 00:{n:02}:00,{400 + n % 7},{7 + n % 7 / 9:.1f}\n" for n in range(60))
        path.write_text("time,power,wind_speed\n" + "".join(rows))

        def run(_: int) -> int:
            return subprocess.run([command, "inspect", path], capture_output=True).returncode

        with ThreadPoolExecutor(AT_ONCE) as pool:
            codes = Counter(pool.map(run, range(runs)))
    print(f"{codes[0]:,} of {runs:,} runs exited cleanly. Runs by exit status: {dict(codes)}")
    return int(codes[0] < runs)


if __name__ == "__main__":
    sys.exit(main())
