"""A chapter's script opens as a notebook in JupyterLab, and runs."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time

import pytest
from playwright.sync_api import expect

from cvchinook.reporting.catalog import catalog

pytestmark = pytest.mark.slow
PATIENCE_SECONDS = 180


@pytest.fixture
def lab(tmp_path):
    (tmp_path / "book").mkdir()
    shutil.copy(catalog()["primer"].path, tmp_path / "book")
    folders = {
        f"JUPYTER_{kind}_DIR": str(tmp_path / kind) for kind in ("CONFIG", "DATA", "RUNTIME")
    }
    token = secrets.token_hex(16)
    options = [
        "--no-browser",
        "--ip=127.0.0.1",
        f"--IdentityProvider.token={token}",
        f"--ServerApp.root_dir={tmp_path / 'book'}",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
        *(["--allow-root"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
    ]
    with (tmp_path / "log").open("wb") as log:
        command = [sys.executable, "-m", "jupyterlab", *options]
        server = subprocess.Popen(command, env=os.environ | folders, stdout=log, stderr=log)
    try:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while b"is running at" not in (log := (tmp_path / "log").read_bytes()):
            assert server.poll() is None and time.monotonic() < deadline, log
            time.sleep(0.2)
        (record,) = (tmp_path / "RUNTIME").glob("jpserver-*.json")
        yield f"http://127.0.0.1:{json.loads(record.read_text())['port']}", token
    finally:
        server.terminate()
        server.wait(PATIENCE_SECONDS)


def test_a_double_click_opens_the_primer_and_it_runs(browser, lab):
    address, token = lab
    tab = browser.new_page(viewport={"width": 1200, "height": 1600})
    tab.set_default_timeout(1000 * PATIENCE_SECONDS)
    expect.set_options(timeout=1000 * PATIENCE_SECONDS)
    tab.route(lambda url: not url.startswith(address), lambda route: route.abort())
    tab.goto(f"{address}/lab?token={token}")
    tab.locator(".jp-DirListing-item", has_text="00_cohort_primer.py").dblclick()
    expect(tab.locator(".jp-Notebook h1")).to_contain_text("Primer")
    expect(tab.locator("#jp-main-statusbar")).to_contain_text("Idle")
    tab.get_by_role("menuitem", name="Run", exact=True).click()
    tab.locator(".lm-Menu-item[data-command='runmenu:run-all']").click()
    # The last cell says this, and runs only if all the others did.
    expect(tab.locator(".jp-OutputArea-output").last).to_contain_text("estimates and")
    tab.close()
