"""Downloads, from a server on this machine."""

import hashlib
import io
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from cvchinook.errors import InputError, RunError
from cvchinook.sources import open_data
from cvchinook.sources.fetch import fetch
from cvchinook.sources.registry import StudyFile, study_files
from cvchinook.studies import winter_run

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
    state = SimpleNamespace(body=CONTENT, cut_short=False, requests=0)

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            state.requests += 1
            self.send_response(200)
            self.send_header("Content-Length", str(len(state.body)))
            self.end_headers()
            self.wfile.write(state.body[:100] if state.cut_short else state.body)

        def log_message(self, *_):
            pass

    monkeypatch.delenv("CVCHINOOK_OFFLINE")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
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
