"""Downloads, from a server on this machine."""

import hashlib
import io
import os
import shutil
import socket
import threading
import zipfile
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pandas as pd
import pytest

from cvchinook.errors import InputError, RunError
from cvchinook.paths import DATA, cache_folder
from cvchinook.sources import download, open_data
from cvchinook.sources.fetch import fetch, in_order_of_need
from cvchinook.sources.registry import StudyFile, study_files
from cvchinook.studies import fall_run, otolith, winter_run
from frozen_estimates import assert_unchanged

CONTENT = b"year,fish\n" + b"2020,1\n" * 5000


def sha(content):
    return hashlib.sha256(content).hexdigest()


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("CVCHINOOK_CACHE", str(tmp_path / "cache"))
    monkeypatch.delenv("CVCHINOOK_MIRROR", raising=False)
    return tmp_path / "cache"


@pytest.fixture
def server(cache, monkeypatch):
    state = SimpleNamespace(body=CONTENT, cut_short=False, requests=0, refusals=[], waits=[])

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            state.requests += 1
            status, headers = state.refusals.pop(0) if state.refusals else (200, {})
            self.send_response(status)
            for name, value in headers.items():
                self.send_header(name, value)
            self.send_header("Content-Length", str(len(state.body)))
            self.end_headers()
            self.wfile.write(state.body[:100] if state.cut_short else state.body)

        def log_message(self, *_):
            pass

    monkeypatch.delenv("CVCHINOOK_OFFLINE")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    clock = SimpleNamespace(sleep=state.waits.append, monotonic=download.time.monotonic)
    monkeypatch.setattr(download, "time", clock)
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as http:
        threading.Thread(target=http.serve_forever, args=[0.01], daemon=True).start()
        state.url = f"http://127.0.0.1:{http.server_port}/file"
        state.file = StudyFile("test", "input", "a b/fish.csv", state.url, "", "", sha(CONTENT), "")
        yield state
        http.shutdown()


def test_a_file_is_downloaded_once(server):
    assert fetch([server.file]) == {"downloaded": 1}
    assert fetch([server.file]) == {"already in the cache": 1}
    assert server.file.locate().read_bytes() == CONTENT
    assert server.requests == 1


def test_an_interrupted_download_leaves_nothing_and_the_next_succeeds(server, cache):
    server.cut_short = True
    with pytest.raises(RunError, match=r"fish\.csv"):
        fetch([server.file])
    assert not [path for path in cache.rglob("*") if path.is_file()]
    server.cut_short = False
    assert fetch([server.file]) == {"downloaded": 1}


def several(server, count):
    return [replace(server.file, path=f"{number}.csv") for number in range(count)]


def test_missing_files_are_tried_once_and_block_no_other(server):
    files, server.refusals = several(server, 6), [(404, {})] * 4
    with pytest.raises(RunError, match=r"(?s)4 of 6 .*404 Not Found.*2\.csv\s+and 1 more"):
        fetch(files)
    assert [file.locate() is not None for file in files] == [False] * 4 + [True] * 2
    assert server.requests == 6


def test_passing_faults_are_retried_with_longer_pauses(server):
    server.refusals = [(503, {}), (500, {}), (408, {})]
    assert fetch([server.file]) == {"downloaded": 1}
    assert server.waits == [0.5, 1, 2]


def test_a_file_that_keeps_failing_blocks_no_other(server):
    files, server.refusals = several(server, 2), [(503, {})] * 4
    with pytest.raises(RunError, match=r"(?s)1 of 2 .*503"):
        fetch(files)
    assert files[1].locate()


@pytest.mark.parametrize("status", [429, 403, 503])
@pytest.mark.parametrize("as_date", [False, True])
def test_a_short_limit_is_waited_out(server, status, as_date):
    date = format_datetime(datetime.now(UTC) + timedelta(seconds=90), usegmt=True)
    server.refusals = [(status, {"Retry-After": date if as_date else "90"})]
    assert fetch([server.file]) == {"downloaded": 1}
    assert 30 < server.waits[0] <= 90


@pytest.mark.parametrize("headers", [{"Retry-After": "1800"}, {"Retry-After": "soon"}, {}])
def test_a_long_limit_stops_the_downloads_and_says_when_to_return(server, headers):
    files, server.refusals = several(server, 4), [(200, {}), (429, headers)]
    with pytest.raises(RunError, match=r"(?s)3 of 4 .*Wait until \d\d:\d\d"):
        fetch(files)
    assert (server.requests, server.waits) == (2, [])
    assert fetch(files) == {"already in the cache": 1, "downloaded": 3}


def test_a_long_outage_stops_the_downloads_but_an_unreadable_wait_does_not(server):
    server.refusals = [(503, {"Retry-After": "soon"}), (503, {"Retry-After": "1800"})]
    with pytest.raises(RunError, match=r"(?s)2 of 2 .*is unavailable\. Wait until \d\d:\d\d"):
        fetch(several(server, 2))
    assert (server.requests, server.waits) == (2, [0.5])


@pytest.mark.parametrize("listening", [False, True], ids=["refused", "silent"])
def test_without_a_network_only_the_first_file_is_tried(server, monkeypatch, listening):
    monkeypatch.setattr(download, "_ANSWER_SECONDS", 0.05)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        if listening:
            reserved.listen()
        url = f"http://127.0.0.1:{reserved.getsockname()[1]}/file"
        with pytest.raises(RunError, match=r"(?s)5 of 5 .*cannot be reached"):
            fetch([replace(file, url=url) for file in several(server, 5)])
    assert server.waits == [0.5, 1, 2]


def test_a_long_silence_ends_the_attempts(server, monkeypatch):
    """By this clock each attempt takes as long as it may, so the second ends within 20 s."""
    now = [0.0]

    def silence(url):
        now[0] += download._ANSWER_SECONDS
        raise download._NoAnswer("no answer in time")

    monkeypatch.setattr(download, "_answer", silence)
    monkeypatch.setattr(download.time, "monotonic", lambda: now[0] + sum(server.waits))
    with pytest.raises(RunError, match="cannot be reached"):
        fetch(several(server, 5))
    assert download.time.monotonic() < 20


@pytest.mark.skipif(os.name != "posix", reason="only POSIX has these permissions")
def test_a_download_can_be_read_by_a_class_if_the_umask_allows(server):
    before = os.umask(0o022)
    try:
        fetch([server.file])
    finally:
        os.umask(before)
    assert server.file.cached.stat().st_mode & 0o777 == 0o644


def test_inputs_come_dataset_by_dataset_before_any_comparison_file():
    files = in_order_of_need(["winter-run", "otolith", "winter-run"])
    assert list(dict.fromkeys((file.role, file.dataset) for file in files)) == [
        (role, name) for role in ("input", "reference") for name in ("winter-run", "otolith")
    ]


def test_a_named_report_gets_only_its_own_files(command, study_data, tmp_path):
    study_data(winter_run)
    for file in in_order_of_need(["winter-run"]):
        (tmp_path / "mirror" / file.path).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(file.locate(), tmp_path / "mirror" / file.path)
    settings = {"CVCHINOOK_CACHE": tmp_path / "cache", "CVCHINOOK_MIRROR": tmp_path / "mirror"}
    done = command("data", "fetch", "winter-run", "primer", **settings)
    assert (done.returncode, "25 copied from the mirror" in done.stderr) == (0, True)
    assert command("data", "fetch", "winter", **settings).returncode == 2


@pytest.mark.slow
def test_reports_build_from_study_data_without_their_comparison_files(
    command, study_data, tmp_path
):
    studies = {"winter-run": winter_run, "otolith": otolith, "fall-run": fall_run}
    for file in in_order_of_need(
        name for each in studies.values() for name in study_data(each).datasets
    ):
        if file.is_input:
            (tmp_path / "study" / file.path).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(file.locate(), tmp_path / "study" / file.path)
    if (cache_folder() / "coastwide").is_dir():  # it is slow to make, and not what is tested here
        shutil.copytree(cache_folder() / "coastwide", tmp_path / "coastwide")
    done = command("report", *studies, cwd=tmp_path, CVCHINOOK_CACHE=tmp_path, CVCHINOOK_MIRROR="")
    assert done.returncode == 0, done.stderr
    for name in studies:
        folder = tmp_path / "reports" / name
        assert "result files are left out" in (folder / "index.html").read_text("utf-8")
        listed = pd.read_csv(DATA / "published" / f"{name}-agreement.csv")
        assert len(listed) / 2 < len(pd.read_csv(folder / "tables" / "agreement.csv")) < len(listed)
        assert_unchanged(name, "study", "published", pd.read_csv(folder / "estimates.csv"))


def test_changed_content_is_refused(server):
    server.body = b"something else"
    with pytest.raises(RunError, match="SHA256"):
        fetch([server.file])
    assert server.file.locate() is None


def test_a_damaged_copy_is_fetched_again(server):
    fetch([server.file])
    server.file.cached.write_bytes(b"damaged")
    assert server.file.locate() is None
    fetch([server.file])
    assert server.file.cached.read_bytes() == CONTENT


def test_zip_members_share_one_download(server):
    members, archive = {"x/one.csv": b"1", "y/one.csv": b"2"}, io.BytesIO()
    with zipfile.ZipFile(archive, "w") as zipped:
        for name, content in members.items():
            zipped.writestr(name, content)
    server.body = archive.getvalue()
    files = [
        StudyFile("test", "input", name, server.url, name, sha(server.body), sha(content), "")
        for name, content in members.items()
    ]
    fetch(files)
    assert [file.locate().read_bytes() for file in files] == [b"1", b"2"]
    assert server.requests == 1


def test_offline_opens_no_connection_but_uses_the_mirror(server, tmp_path, monkeypatch):
    monkeypatch.setenv("CVCHINOOK_OFFLINE", "1")
    with pytest.raises(RunError, match="CVCHINOOK_OFFLINE"):
        fetch([server.file])
    (tmp_path / "a b").mkdir()
    (tmp_path / server.file.path).write_bytes(CONTENT)
    monkeypatch.setenv("CVCHINOOK_MIRROR", str(tmp_path))
    assert fetch([server.file]) == {"copied from the mirror": 1}
    assert server.requests == 0


def test_without_study_files_auto_falls_back_and_study_fails(cache):
    source = open_data("auto", winter_run)
    assert source.simulated
    assert "cvchinook data fetch" in source.reason
    with pytest.raises(InputError, match="cvchinook data fetch"):
        open_data("study", winter_run)


def test_every_address_is_pinned_to_a_commit():
    for file in study_files():
        assert len(file.url.split("/")[5]) == 40, file.url
        assert len(file.sha256) == 64
