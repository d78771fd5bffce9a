"""Finds Chromium. Run as a module, installs it where there is none."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

NAMES = ("chromium", "chromium-browser", "google-chrome")
_UNUSED = (
    # Each new window would spend a second or two on its address bar and on a spare process.
    *("InitialWebUI", "WebUIOmniboxPopup", "WebUIOmniboxAimPopup"),
    "SpareRendererForSitePerProcess",
    # The list replaces Playwright's own, of which these reach the network or delay a drawing.
    *("AimEnabled", "HttpsUpgrades", "MediaRouter", "NetworkTimeServiceQuerying"),
    *("OptimizationHints", "PaintHolding", "PreconnectToSearch"),
)
# Without a graphics card, emulating one takes far longer than drawing in software.
FLAGS = [
    "--disable-gpu",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    f"--disable-features={','.join(_UNUSED)}",
]


def installed_path():
    """The browser in `WINDASH_TEST_CHROMIUM` or on the PATH; None means Playwright's own."""
    return os.environ.get("WINDASH_TEST_CHROMIUM") or next(
        filter(None, map(shutil.which, NAMES)), None
    )


def launch(playwright):
    return playwright.chromium.launch(executable_path=installed_path(), args=FLAGS)


def install():
    with sync_playwright() as playwright:
        if installed_path() or Path(playwright.chromium.executable_path).exists():
            return
    if shutil.which("apt-get") and os.geteuid() == 0:
        subprocess.run(["apt-get", "update", "-qq"], check=True)
        subprocess.run(["apt-get", "install", "-y", "-qq", "chromium"], check=True)
    else:
        subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=True)


if __name__ == "__main__":
    install()
