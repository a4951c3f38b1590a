"""What each verdict takes, on a made-up table."""

import pytest

from cvchinook.published import agreement

HEADER = "key,kind,source,label,published,tolerance,convention,miss,cause,meant\n"


@pytest.mark.parametrize(
    ("row", "ours", "verdict"),
    [
        ("number,,,10,1,,,,", 10.5, "reproduced"),
        ("number,,,10,10%,Rounded.,,,", 10.5, "reproduced under a convention"),
        ("number,,,10,1,Rounded.,,,", 12, "missed"),
        ("number,,,-500,600,,,,", -522, "no test"),  # zero would pass, and so would +50
        ("number,,,-500,600,,,,", 200, "missed"),
        ("file,,,0,0.01,,,,", 0.005, "reproduced"),  # a difference from a file should be zero
        ("number,,,2353,1%,,A typo.,erratum,235.3", 235, "erratum"),
        ("number,,,2353,1%,,A typo.,erratum,235.3", 300, "missed"),  # it excuses no other number
        ("number,,,10,1,One row late.,,erratum,", 12, "missed"),
        ("number,,,10,1,,An earlier run.,superseded,", 12, "superseded"),
    ],
)
def test_verdict(tmp_path, monkeypatch, row, ours, verdict):
    (tmp_path / "published").mkdir()
    (tmp_path / "published" / "x-agreement.csv").write_text(f"{HEADER}a,{row}\n", "utf-8")
    monkeypatch.setattr(agreement, "DATA", tmp_path)
    assert agreement.compare("x", {"a": ours})["verdict"].item() == verdict
