"""Follows the tutorial in a browser, and takes its pictures: `python -m docs.pictures`."""

import re
import shlex
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

from tests.browser.chromium import launch
from tests.browser.dashboard import Tab, serving

DOCS = Path(__file__).resolve().parent


def run(command: str, folder: Path) -> None:
    subprocess.run([sys.executable, "-m", *shlex.split(command)], cwd=folder, check=True)


def follow(tab: Tab, folder: Path) -> None:
    def picture(name: str) -> None:
        tab.settle().page.mouse.move(0, 0)
        tab.page.screenshot(path=DOCS / "pictures" / f"{name}.png")

    tab.open("data").upload(folder / "turbine.csv")
    picture("overview")
    tab.click("Losses", "#nav").enter("Price per MWh", "80")
    picture("losses")
    tab.click("Causes")
    with tab.page.expect_file_chooser() as chooser:
        tab.page.get_by_role("button", name="Add an event log").click()
    chooser.value.set_files(folder / "alarms.csv")
    tab.page.wait_for_selector("#causes")
    picture("causes")
    tab.click("Compare", "#nav")
    picture("compare")
    tab.click("Power curve", "#nav").click("Maps")
    picture("maps")


if __name__ == "__main__":
    first, *others = re.findall(
        r"^windash .+ --out .+", (DOCS / "tutorial.md").read_text("utf-8"), re.M
    )
    with TemporaryDirectory() as temporary, sync_playwright() as playwright:
        folder = Path(temporary)
        run(first, folder)
        with serving(folder / "workspace") as url:
            follow(Tab(launch(playwright), url, height=1120), folder)
        for command in others:
            run(command, folder)
