"""Building small notebooks that succeed and fail in chosen ways."""

import json
import signal
import threading
import time

import pytest

from cvchinook.errors import InputError, RunError
from cvchinook.reporting import index
from cvchinook.reporting.build import build
from cvchinook.reporting.catalog import read_report
from cvchinook.reporting.plan import Job

pytestmark = pytest.mark.slow

SCRIPT = r"""# ---
# jupyter:
#   cvchinook: {name: tiny}
#   kernelspec: {display_name: Python 3 (ipykernel), language: python, name: python3}
# ---

# %% [markdown]
# # A tiny report
#
# ## One equation
#
# $$ m = \frac{M}{M + N} $$

# %% tags=["parameters"]
text = "plain"  # Some text
ending = "well"  # How the run ends

# %%
import os, sys, time
import pandas as pd
from cvchinook import InputError
from cvchinook.page import Page, plain

page = Page(simulated=True)
page.answer(f"You said {plain(text)}")
page.table(pd.DataFrame({text: [text], "fish": [-1.5]}), "said", text)
page.estimates({"quantity": "fish", "group": text, "estimate": -1.5})

# %%
if ending == "bug":
    1 / 0
if ending == "bad input":
    class AnySubclass(InputError): ...
    raise AnySubclass("fish.csv, row 3, column age: not a number")
if ending == "long":
    open(text, "w").close()
    time.sleep(60)
    os.remove(text)
if ending == "exit":
    sys.exit(0)
if ending == "crash":
    os._exit(1)

# %%
page.finish()
"""
AWKWARD = """=1+1 <script>alert("é")</script> ![x](y) $a$ {b} \\ '''"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    path = tmp_path_factory.mktemp("notebook") / "tiny.py"
    path.write_text(SCRIPT, encoding="utf-8")
    report = read_report(path)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(index, "catalog", lambda: {"tiny": report})
        yield lambda out, **values: build(
            [Job(report, {"text": "x", "ending": "well"} | values)], out
        )


@pytest.fixture(scope="module")
def out(run, tmp_path_factory):
    out = tmp_path_factory.mktemp("out") / "año {1} two"
    run(out, text=AWKWARD)
    return out


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_folder_has_every_file(out):
    names = {path.name for path in (out / "tiny").iterdir()}
    assert names == {
        "index.html",
        "notebook.ipynb",
        "estimates.csv",
        "run.json",
        "tables",
        "figures",
    }
    run = json.loads((out / "tiny" / "run.json").read_text("utf-8"))
    assert run["parameters"]["text"] == AWKWARD
    assert run["format_version"] == 1
    assert 'href="tiny/index.html"' in (out / "index.html").read_text("utf-8")


def test_the_page_draws_its_equation_and_lists_its_sections(out):
    html = (out / "tiny" / "index.html").read_text("utf-8")
    assert html.count("<svg") == 1
    assert '<a href="#one-equation">' in html
    assert "Simulated data" in html


def test_users_text_stays_text(out):
    for page in (out / "index.html", out / "tiny" / "index.html"):
        html = page.read_text("utf-8")
        assert "<script" not in html
        assert "<img" not in html
    header, row = (out / "tiny" / "estimates.csv").read_text("utf-8").splitlines()
    assert header == "quantity,group,brood_year,run_year,age,estimate,mean,median,lower,upper,flag"
    assert row.startswith("fish,\"'=1+1")
    assert row.endswith(",,,,-1.5,,,,,simulated")
    assert (out / "tiny" / "tables" / "said.csv").read_text("utf-8").startswith("\"'=1+1")


@pytest.mark.parametrize(
    ("ending", "error", "message"),
    [
        ("bug", RunError, r"tiny\.py, cell \d+ .*ZeroDivisionError"),
        ("bad input", InputError, r"^tiny: fish\.csv, row 3, column age: not a number$"),
        ("exit", RunError, "stopped before its last cell"),
        ("crash", RunError, "the kernel stopped"),
    ],
)
def test_a_failure_is_named_and_leaves_the_previous_report_whole(run, out, ending, error, message):
    before = contents(out)
    with pytest.raises(error, match=message):
        run(out, ending=ending)
    assert contents(out) == before


@pytest.mark.parametrize("name", ["tiny/thesis.txt", "tiny/run.json", "index.html"])
def test_files_that_are_not_ours_are_never_replaced(run, tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match="choose another --out"):
        run(tmp_path)
    assert (tmp_path / name).read_text() == "mine"


def test_a_rebuild_keeps_what_the_user_added(run, tmp_path):
    run(tmp_path)
    (tmp_path / "tiny" / "printed.pdf").write_text("mine")
    run(tmp_path, text="second")
    assert (tmp_path / "tiny" / "printed.pdf").read_text() == "mine"
    assert "second" in (tmp_path / "tiny" / "estimates.csv").read_text("utf-8")


def test_the_first_interrupt_ends_a_long_cell(run, out, tmp_path):
    """The cell makes a file as it begins, and deletes it if it is allowed to end."""
    before, begun = contents(out), tmp_path / "begun"

    def interrupt():
        for _ in range(3000):
            time.sleep(0.1)
            if begun.exists():
                return signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    if not hasattr(signal, "pthread_kill"):
        pytest.skip("Windows cannot send a signal to one thread")
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt, daemon=True).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            run(out, ending="long", text=str(begun))
    finally:
        signal.signal(signal.SIGINT, usual)
    assert begun.exists()
    assert contents(out) == before
