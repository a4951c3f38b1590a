"""A write that fails loses nothing."""

import pytest

from cvchinook.errors import RunError
from cvchinook.writing import check_writable, replacing_file, replacing_folder


def test_a_folder_is_replaced_whole_or_not_at_all(tmp_path):
    folder = tmp_path / "report"
    with replacing_folder(folder) as new:
        (new / "first").touch()
    with pytest.raises(OSError, match="disk full"), replacing_folder(folder) as new:
        (new / "second").touch()
        raise OSError("disk full")
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["first", "report"]
    with replacing_folder(folder) as new:
        (new / "third").touch()
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["report", "third"]


def test_a_file_is_replaced_whole_or_not_at_all(tmp_path):
    (tmp_path / "file").write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing_file(tmp_path / "file") as new:
        new.write_text("half")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_file_that_is_open_elsewhere_stops_the_work_but_a_read_only_one_does_not(
    tmp_path, monkeypatch
):
    """Neither can be opened for writing. Only the read-only one says so in its permissions."""

    def refuse(*_):
        raise PermissionError(13, "Permission denied")

    path = tmp_path / "mine.csv"
    path.touch()
    monkeypatch.setattr(type(path), "open", refuse)
    with pytest.raises(RunError, match=r"mine\.csv cannot be replaced"):
        check_writable(tmp_path, [path])
    monkeypatch.setattr("os.access", lambda *_: False)
    check_writable(tmp_path, [path])
