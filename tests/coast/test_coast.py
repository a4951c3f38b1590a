"""The coast, on simulated stocks: any workers give the same tables, and no failure spreads."""

import json
import operator
import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial

import pandas as pd
import pytest

from cvchinook.cli.coast import coast as coast_command
from cvchinook.coast import job, run, workers
from cvchinook.coast.plan import Options, Plan, Records, parse_birthdays
from cvchinook.errors import InputError, RunError
from cvchinook.sources import write_example
from cvchinook.studies import any_stock

FALL, SPRING = 3, 1
#: Each stock is a copy of four broods of the example stock, under codes of its own.
STOCKS = {
    **dict.fromkeys(("ALDER", "BIRCH", "CEDAR", "DOGWOOD", "=ELM $1$"), FALL),
    "SEA PEN": FALL,
    "SMALL": FALL,
    "SPRINGER": SPRING,
}
OPTIONS = Options(draws=20, seed=0, min_tags=100)
TABLES = ("estimates.csv", "stocks.csv", "audit.csv", "overview.csv")
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("coast")
    write_example(any_stock, folder)
    released = pd.read_csv(folder / "releases.csv", dtype=str)
    released = released[released["release_location_code"].str[1] == "M"].head(4)
    recovered = pd.read_csv(folder / "recoveries_older.csv", dtype=str)
    recovered = recovered[("0" + recovered["tag_code"]).isin(released["tag_code_or_release_id"])]
    releases, recoveries = [], []
    for number, (name, run_code) in enumerate(STOCKS.items(), 1):
        codes = f"0{number}" + released["brood_year"]
        releases.append(
            released.assign(tag_code_or_release_id=codes, hatchery_location_name=name, run=run_code)
        )
        own = recovered.assign(tag_code=f"{number}" + recovered["tag_code"].str[1:])
        own = own[own["fishery"].isin(["10", "40"])] if name == "SEA PEN" else own
        recoveries.append(own.head(99) if name == "SMALL" else own)
    pd.concat(releases).to_csv(folder / "all_releases.csv", index=False)
    recoveries.append(recovered.head(3).assign(tag_code="99"))
    pd.concat(recoveries).to_csv(folder / "all_tags.csv", index=False)
    return folder


@pytest.fixture(scope="module")
def records(folder):
    return Records.of_files(folder / "all_releases.csv", [folder / "all_tags.csv"])


def arguments(folder, out):
    files = ["--releases", folder / "all_releases.csv", "--recoveries", folder / "all_tags.csv"]
    return ["coast", *map(str, files), "--draws", "20", "--min-tags", "100", "--out", str(out)]


class InProcess:
    """A pool that does each job at once, and notes which it was given."""

    def __init__(self, failing=None):
        self.failing, self.given = failing, []

    def size(self):
        return 1

    def submit(self, function, task):
        self.given.append(task.hatchery)
        result = MemoryError("too big") if task.hatchery == self.failing else function(task)
        return lambda: result

    wait = staticmethod(list)
    result = staticmethod(operator.call)

    def close(self):
        pass


def run_here(records, out, options=OPTIONS):
    pool = InProcess()
    return run.reconstruct_coast(Plan(records, options), pool, out, lambda *_: None), pool.given


@pytest.fixture(scope="module")
def reference(records, folder):
    return run_here(records, folder / "reference")[0]


def assert_same_tables(out, folder):
    for name in TABLES:
        assert (out / name).read_bytes() == (folder / "reference" / name).read_bytes(), name


def test_every_stock_is_reconstructed_or_has_a_reason(reference, folder):
    stocks = reference.stocks.set_index("hatchery")
    assert stocks["status"].value_counts().to_dict() == {"reconstructed": 6, "skipped": 2}
    assert stocks.loc["SMALL", "reason"] == "fewer than 100 recovered tags"
    assert stocks.loc["SPRINGER", "birthday_month"] == 6
    assert "no usable recovery in a river" in stocks.loc["SEA PEN", "reason"]
    assert reference.estimates["flag"].str.endswith("simulated").all()
    assert json.loads((folder / "reference/coast.json").read_bytes())["tags_of_no_stock"] == 3


def test_a_stock_has_the_estimates_that_it_would_have_alone(reference, folder):
    alone = any_stock.reconstruct(
        releases=folder / "all_releases.csv",
        recoveries=folder / "all_tags.csv",
        hatchery="BIRCH",
        draws=20,
        seed=int(reference.stocks.set_index("hatchery").loc["BIRCH", "seed"]),
    )
    birch, cedar = (
        reference.estimates.query("hatchery == @name").reset_index(drop=True)
        for name in ("BIRCH", "CEDAR")
    )
    pd.testing.assert_frame_equal(birch[list(alone.estimates)], alone.estimates, check_dtype=False)
    assert birch["estimate"].equals(cedar["estimate"])
    assert not birch["upper"].equals(cedar["upper"])


def test_the_overview_is_the_median_of_whole_broods_and_near_the_truth(reference, folder):
    truth = pd.read_csv(folder / "truth.csv").query("group == 'hatchery: marine'")
    rates = reference.estimates.query("hatchery == 'ALDER' and quantity == 'maturation_rate'")
    rates = rates[(rates["age"] == 3) & ~rates["flag"].str.contains("projected")]
    rates = rates.merge(truth[["quantity", "brood_year", "age", "truth"]])
    found = reference.overview().query("hatchery == 'ALDER' and age == 3").squeeze()
    assert (found["broods"], found["doubtful"]) == (3, False)
    assert found["median"] == rates["estimate"].median()
    assert rates["lower"].median() < rates["truth"].median() < rates["upper"].median()


def test_the_overview_falls_back_on_flagged_broods_but_never_on_incomplete_ones(reference):
    flags = {"ALDER": "unclipped tags", "BIRCH": "incomplete brood", "CEDAR": "few tags"}
    rates = reference.estimates[reference.estimates["hatchery"].isin(flags)]
    flagged = replace(reference, estimates=rates.assign(flag=rates["hatchery"].map(flags)))
    doubtful = flagged.overview().groupby("hatchery")["doubtful"].mean()
    assert doubtful.to_dict() == {"ALDER": 1, "CEDAR": 0}


def test_a_failure_stops_no_other_stock_and_a_rerun_does_only_that_one(
    reference, folder, tmp_path, monkeypatch, capsys
):
    files = {"releases": folder / "all_releases.csv", "recoveries": [folder / "all_tags.csv"]}
    pool = InProcess(failing="CEDAR")
    monkeypatch.setattr(workers, "LocalPool", lambda _: pool)
    with pytest.raises(RunError, match="CEDAR, fall run: MemoryError: too big"):
        coast_command(draws=20, min_tags=100, out=tmp_path, **files)
    assert "5 reconstructed, 2 skipped, 1 failed" in capsys.readouterr().out
    pool.failing, pool.given = None, []
    coast_command(draws=20, min_tags=100, out=tmp_path, **files)
    assert pool.given == ["CEDAR"]
    assert_same_tables(tmp_path, folder)


def test_other_settings_data_or_code_and_a_damaged_file_are_never_resumed(records, tmp_path):
    def first_job(records=records, **changes):
        return next(Plan(records, replace(OPTIONS, **changes)).jobs())

    done, outcome = first_job(), job.Outcome("reconstructed", estimates=[{"estimate": 0.25}])
    job.save_outcome(tmp_path, done, outcome)
    assert job.saved_outcome(tmp_path, first_job(min_tags=101)) == outcome
    others = [
        first_job(draws=21),
        first_job(seed=1),
        first_job(birthdays={(None, "fall"): 10}),
        first_job(replace(records, years=range(2000, 2030))),
        first_job(replace(records, recoveries=records.recoveries.assign(estimated_number=2.0))),
        first_job(replace(records, releases=records.releases.assign(cwt_1st_mark_count=9.0))),
        replace(done, code="another version"),
    ]
    assert {other.hatchery for other in others} == {done.hatchery}
    assert not any(job.saved_outcome(tmp_path, other) for other in others)
    (path,) = tmp_path.iterdir()
    for damaged in (path.read_bytes().replace(b"0.25", b"0.26"), b"[", b"[]", b"\xff"):
        path.write_bytes(damaged)
        assert job.saved_outcome(tmp_path, done) is None
    with pytest.raises(RunError, match="but the command has another version"):
        job.reconstruct_job(others[-1])


def test_birthdays_can_be_stated_for_a_run_or_for_one_hatchery(records):
    birthdays = parse_birthdays(["alder:Fall=10", "spring=05", "fall=8"])
    stocks = Plan(records, replace(OPTIONS, birthdays=birthdays)).wanted.set_index("hatchery")
    assert list(stocks.loc[["ALDER", "BIRCH", "SPRINGER"], "birthday_month"]) == [10, 8, 5]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"birthday": ["spring"]}, "RUN=MONTH"),
        ({"birthday": ["spring=13"]}, "from 1 to 12"),
        ({"birthday": ["sprung=5"]}, "Did you mean 'spring'"),
        ({"birthday": ["spring=5", "Spring=6"]}, "two birthdays"),
        ({"birthday": ["aldr:fall=5"]}, "Did you mean 'ALDER'"),
        ({"birthday": ["alder:spring=5"]}, "ALDER has no tagged spring run"),
        ({"draws": 10**6}, "0 to 100,000"),
        ({"min_tags": 10**6}, "No stock could be reconstructed"),
        ({"recoveries": None}, "both --releases and --recoveries"),
        ({"workers": 2, "scheduler": ""}, "not both"),
        ({"scheduler": ""}, "tcp://HOST:PORT"),
    ],
)
def test_bad_options_are_refused(folder, tmp_path, options, message):
    files = {"releases": folder / "all_releases.csv", "recoveries": [folder / "all_tags.csv"]}
    with pytest.raises(InputError, match=message):
        coast_command(out=tmp_path, **files | options)


@pytest.mark.slow
def test_local_processes_give_the_same_tables_and_a_figure(reference, folder, tmp_path, command):
    done = command(*arguments(folder, tmp_path), "--workers", 2)
    assert done.returncode == 0, done.stderr
    assert "SIMULATED" in done.stdout and "fewer than 100 recovered tags: 1 fall" in done.stdout
    assert "7/7 " in done.stderr and "Warning" not in done.stderr
    assert (tmp_path / "overview.png").read_bytes().startswith(b"\x89PNG")
    assert_same_tables(tmp_path, folder)


@pytest.mark.slow
def test_a_local_process_that_dies_takes_no_other_job_with_it():
    jobs = [partial(os._exit, 1), partial(int, "x"), *(partial(abs, -n) for n in range(4))]
    with closing(workers.LocalPool(2)) as pool:
        results = dict(workers.share_out(pool, operator.call, jobs))
    died, raised, *others = (results[each] for each in jobs)
    assert (type(died), type(raised), others) == (workers.WorkerDied, ValueError, [0, 1, 2, 3])


def test_a_cluster_needs_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(RunError, match="Install the cluster extra"):
        workers.Cluster("tcp://127.0.0.1:8786")


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(RunError, match=f"No Dask scheduler answers at {address}"):
            workers.Cluster(address)


def wait_for(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_same_tables(
    reference, folder, tmp_path, monkeypatch
):
    """Then it loses the other worker, and then its scheduler. Neither leaves us waiting."""
    distributed = pytest.importorskip("distributed")
    with ExitStack() as stack:

        def start(*words, stderr=subprocess.DEVNULL):
            call = [sys.executable, "-m", *map(str, words)]
            process = subprocess.Popen(call, cwd=tmp_path, stderr=stderr, encoding="utf-8")
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        card = tmp_path / "scheduler.json"
        scheduler = start("dask", "scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", card)
        wait_for(lambda: card.exists() and card.read_bytes().endswith(b"}"))
        address = json.loads(card.read_bytes())["address"]
        assert address.startswith("tcp://127.0.0.1:")
        alone = ["--no-nanny", "--nthreads", 1, "--local-directory", tmp_path]
        processes = [start("dask", "worker", address, *LOOPBACK, *alone) for _ in range(2)]
        with distributed.Client(address, set_as_default=False) as watcher:
            watcher.wait_for_workers(2, timeout=180)
            victim = {pid: name for name, pid in watcher.run(os.getpid).items()}[processes[0].pid]
            words = [*arguments(folder, tmp_path / "out"), "--scheduler", address]
            coast = start("cvchinook", *words, stderr=subprocess.PIPE)
            wait_for(lambda: watcher.processing()[victim] or coast.poll() is not None)
            processes[0].kill()
        assert coast.poll() is None
        messages = coast.communicate(timeout=300)[1]
        assert coast.returncode == 0, messages
        assert_same_tables(tmp_path / "out", folder)

        pool = stack.enter_context(closing(workers.Cluster(address)))
        ((_, raised),) = workers.share_out(pool, int, ["x"])
        assert isinstance(raised, ValueError)
        processes[1].kill()
        monkeypatch.setattr(workers, "WAIT_FOR_WORKERS_SECONDS", 0.1)
        with pytest.raises(RunError, match="has had no worker"):
            list(workers.share_out(pool, time.sleep, [60]))
        monkeypatch.undo()
        scheduler.kill()
        with pytest.raises(RunError, match=r"was lost\. Finished stocks are saved"):
            list(workers.share_out(pool, abs, [1]))
