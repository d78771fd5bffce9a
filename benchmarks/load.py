"""Thirty users on three gunicorn workers, on 127.0.0.1: `python -m benchmarks.load`.

Each view is a page under its own settings: drawn, computed in a job if need be, and drawn again.
What the server sent is then compared, number for number, with the same page computed alone.
"""

import argparse
import hashlib
import itertools
import json
import random
import shutil
import statistics
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tests.server.deployment import PASSWORD, User, gunicorn
from windash.base import no_progress
from windash.demo import write_demo
from windash.web import tasks
from windash.web.app import create_app
from windash.web.server import ServerConfig


def addresses(dataset: str, count: int) -> list[str]:
    """Seeded. One in five repeats an earlier one, so that jobs and results are shared."""
    pages = ("power-curve?section=curve&", "power-curve?section=maps&", "states?")
    distinct = [
        f"{page}dataset={dataset}&v=2&epoch={epoch}min&states={states}&bandwidth=power={bandwidth}"
        for page, epoch, states, bandwidth in itertools.product(
            pages, range(10, 31, 2), (2, 3, 4), (80, 100, 120)
        )
    ]
    generator = random.Random(1)
    chosen = generator.sample(distinct, count - count // 5)
    chosen += generator.choices(chosen, k=count // 5)
    generator.shuffle(chosen)
    return chosen


def digest(cards: list) -> str:
    text = json.dumps(cards, sort_keys=True)
    assert "data-figure" in text, f"the page shows no chart: {text[:500]}"
    return hashlib.sha256(text.encode()).hexdigest()


def computed_alone(data_dir: Path, folder: Path, wanted: list[str]) -> dict[str, str]:
    """In this process, one page at a time, each from an empty cache."""
    shutil.copytree(data_dir / "datasets", folder / "datasets")
    config = ServerConfig.of(data_dir=folder, look_ahead=False)
    user = User("/", password=None, client=create_app(config).server.test_client())
    digests = {}
    for address in dict.fromkeys(wanted):
        shutil.rmtree(folder / "cache", ignore_errors=True)
        page, _, query = address.partition("?")
        tasks.run(config, config.workspace(), {"page": page, "query": query}, no_progress)
        digests[address] = digest(user.cards(address))
    assert user.jobs_run == 0
    return digests


def load(url: str, data_dir: Path, folder: Path, dataset: str, users: int, views: int) -> dict:
    """Raises on any error, and on a view that takes over two minutes."""
    wanted = addresses(dataset, views)
    team = [User(url) for _ in range(users)]

    def work(index: int) -> list[tuple[str, str, float]]:
        seen = []
        for address in wanted[index::users]:
            started = time.monotonic()
            seen.append((address, digest(team[index].cards(address)), time.monotonic() - started))
        return seen

    started = time.monotonic()
    with ThreadPoolExecutor(users) as pool:
        seen = list(itertools.chain.from_iterable(pool.map(work, range(users))))
    total_s = time.monotonic() - started
    expected = computed_alone(data_dir, folder / "alone", wanted)
    return {
        "views": len(seen),
        "jobs": sum(user.jobs_run for user in team),
        "different_results": len(set(expected.values())),
        "wrong": [address for address, got, _ in seen if got != expected[address]],
        "total_s": round(total_s, 1),
        "median_s": round(statistics.median(seconds for *_, seconds in seen), 2),
        "longest_s": round(max(seconds for *_, seconds in seen), 2),
    }


def alone_s(user: User, dataset: str) -> float:
    """The median time for a new bandwidth on an idle server: draw, job, and draw again."""
    times = []
    for bandwidth in range(101, 116):
        started = time.monotonic()
        user.cards(f"power-curve?dataset={dataset}&v=2&bandwidth=power={bandwidth}")
        times.append(time.monotonic() - started)
    return round(statistics.median(times), 2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--users", type=int, default=30, choices=range(1, 51), metavar="1..50")
    parser.add_argument("--views", type=int, default=300, choices=range(1, 301), metavar="1..300")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_demo(folder / "turbine.csv", days=10)
        with gunicorn(folder, password=PASSWORD, workers=3) as server:
            user = User(server.url)
            dataset = user.upload(folder / "turbine.csv")
            result = {"new_bandwidth_alone_s": alone_s(user, dataset)}
            result |= load(
                server.url, folder / "data", folder, dataset, arguments.users, arguments.views
            )
            result["tracebacks"] = server.log.read_text().count("Traceback")
    print(json.dumps(result, indent=1))
    raise SystemExit(1 if result["wrong"] or result["tracebacks"] else 0)


if __name__ == "__main__":
    main()
