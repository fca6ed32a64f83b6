import os
import shutil
from pathlib import Path

import pytest

import alignkit as ak

GLOBINS = Path(__file__).parents[3] / "examples" / "globins.fasta"
OFFLINE = (
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--no-first-run",
    "--no-proxy-server",
    "--remote-debugging-pipe",
)


@pytest.fixture(scope="session")
def globins():
    return ak.ensemble(*ak.read_records(GLOBINS), scoring="gonnet250")


@pytest.fixture(scope="session")
def browser():
    """Debian's Chromium, cut off from the network. Given both paths, Selenium fetches nothing."""
    give_up = pytest.fail if os.environ.get("ALIGNKIT_REQUIRE_BROWSER") else pytest.skip
    chromium, chromedriver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and chromedriver):
        give_up("needs Debian's chromium and chromium-driver")
    try:
        from selenium import webdriver
    except ImportError:
        give_up("needs selenium")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    for flag in "--headless", "--disable-gpu", "--disable-dev-shm-usage", *OFFLINE:
        options.add_argument(flag)
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # or Chromium does not start as root
    with webdriver.Chrome(options, webdriver.ChromeService(chromedriver)) as driver:
        yield driver
