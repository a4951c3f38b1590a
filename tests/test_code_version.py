"""The key by which the coast resumes, and screened records are kept."""

import pytest

from cvchinook.code_version import source_digest


@pytest.mark.parametrize("change", ["edited", "moved", "added in a new folder"])
def test_any_change_to_any_source_file_changes_the_digest(tmp_path, change):
    (tmp_path / "old").mkdir(), (tmp_path / "new").mkdir()
    source = tmp_path / "old" / "rates.py"
    source.write_text("RATE = 0.2\n", "utf-8")
    before = source_digest(tmp_path)
    (tmp_path / "old" / "rates.pyc").write_bytes(b"compiled")
    assert source_digest(tmp_path) == before
    if change == "edited":
        source.write_text("RATE = 0.3\n", "utf-8")
    elif change == "moved":
        source.rename(tmp_path / "new" / "rates.py")
    else:
        (tmp_path / "new" / "more.py").write_text("", "utf-8")
    assert source_digest(tmp_path) != before
