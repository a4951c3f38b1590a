"""A chapter's script opens in JupyterLab as `make lab` starts it, and can be changed and rerun."""

import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from playwright.sync_api import expect

from cvchinook.reporting.catalog import catalog
from notebook_cells import code_cells

pytestmark = pytest.mark.slow
PATIENCE_SECONDS = 180
ROOT = Path(__file__).parents[2]


@pytest.fixture
def lab(tmp_path):
    for folder in ("notebooks", "docs"):
        shutil.copytree(ROOT / folder, tmp_path / "book" / folder)
    shutil.copy(ROOT / "pyproject.toml", tmp_path / "book")
    folders = {
        f"JUPYTER_{kind}_DIR": str(tmp_path / kind) for kind in ("CONFIG", "DATA", "RUNTIME")
    }
    token = secrets.token_hex(16)
    options = [
        "--no-browser",
        "--ip=127.0.0.1",
        f"--IdentityProvider.token={token}",
        *re.search(r"jupyter lab (.*)", (ROOT / "Makefile").read_text("utf-8"))[1].split(),
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
        *(["--allow-root"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
    ]
    with (tmp_path / "log").open("wb") as log:
        command = [sys.executable, "-m", "jupyterlab", *options]
        server = subprocess.Popen(
            command, cwd=tmp_path / "book", env=os.environ | folders, stdout=log, stderr=log
        )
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


def opened(browser, lab, name):
    """Return a browser tab in which a chapter has been opened by a double click."""
    address, token = lab
    tab = browser.new_page(viewport={"width": 1200, "height": 1600})
    tab.set_default_timeout(1000 * PATIENCE_SECONDS)
    expect.set_options(timeout=1000 * PATIENCE_SECONDS)
    tab.route(lambda url: not url.startswith(address), lambda route: route.abort())
    tab.goto(f"{address}/?token={token}")
    tab.locator(".jp-DirListing-item", has_text=catalog()[name].path.name).dblclick()
    expect(tab.locator(".jp-Notebook h1")).to_contain_text(catalog()[name].title)
    expect(tab.locator("#jp-main-statusbar")).to_contain_text("Idle")
    return tab


def choose(tab, menu, command):
    tab.get_by_role("menuitem", name=menu, exact=True).click()
    tab.locator(f".lm-Menu-item[data-command='{command}']").click()


def run_to_the_end(tab, command, count):
    """Run cells from the Run menu, and wait until the last of them has this execution count."""
    choose(tab, "Run", command)
    last = tab.locator(".jp-CodeCell").last
    expect(last.locator(".jp-InputPrompt")).to_have_text(f"[{count}]:")
    expect(last.locator(".jp-OutputArea-output").last).to_contain_text("estimates and")


def change_and_rerun(tab, name, old, new):
    """Run a whole chapter, type over the line of an assumption, and run it and all below."""
    sources = [cell.source for cell in code_cells(name)]
    run_to_the_end(tab, "runmenu:run-all", len(sources))
    place = next(place for place, source in enumerate(sources) if old in source)
    cell = tab.locator(".jp-CodeCell").nth(place)
    cell.evaluate("cell => cell.scrollIntoView()")
    cell.locator(".cm-line", has_text=old).first.click()
    tab.keyboard.press("ControlOrMeta+a")
    tab.keyboard.insert_text(sources[place].replace(old, new))
    run_to_the_end(tab, "notebook:run-all-below", 2 * len(sources) - place)


def test_an_assumption_can_be_changed_and_the_chapter_rerun(browser, lab, tmp_path):
    script = tmp_path / "book" / "notebooks" / catalog()["primer"].path.name
    before = script.read_text("utf-8")
    tab = opened(browser, lab, "primer")
    edit = "tagged_share = 0.25", "tagged_share = 0.5"
    change_and_rerun(tab, "primer", *edit)
    with tab.expect_response(
        lambda response: response.request.method == "PUT" and script.name in response.url
    ):
        choose(tab, "File", "docmanager:save")
    assert script.read_text("utf-8") == before.replace(*edit, 1)
    tab.close()


def test_a_citation_opens_the_bibliography(browser, lab):
    tab = opened(browser, lab, "winter-run")
    tab.locator(".jp-Notebook a", has_text="Chen (2024)").first.click()
    expect(tab.locator(".jp-MarkdownViewer h1")).to_contain_text("Bibliography")
    tab.close()
