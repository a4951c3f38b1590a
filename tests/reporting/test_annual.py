"""An annual report is sent on alone, as a page or as a Word file."""

import re
import sys
import zipfile
from xml.etree import ElementTree

import pytest

from cvchinook import InputError
from cvchinook.reading.prose import read_paragraphs
from cvchinook.reporting.build import build
from cvchinook.reporting.catalog import catalog
from cvchinook.reporting.plan import Job

ANNUAL = [name for name, report in catalog().items() if report.annual]
AUTHOR = "A <b>& B</b>"
REMARK = "Costs were $5 and $6. <script>x</script> ![a](secret.png) *as typed*"
WORD = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"


@pytest.fixture(scope="module")
def reports(command, tmp_path_factory):
    folder = tmp_path_factory.mktemp("annual")
    (folder / "remarks.txt").write_text(f"{REMARK}\n\nA second paragraph, by Zoë.", "cp1252")
    values = [f"author={AUTHOR}", "agency=The Agency", "commentary=remarks.txt", "draws=20"]
    options = [part for value in values for part in ("-p", value)]
    done = command("report", *ANNUAL, "--data", "example", "--word", *options, cwd=folder)
    assert done.returncode == 0, done.stderr
    return {name: next((folder / "reports").glob(f"{name}*")) for name in ANNUAL}


@pytest.mark.slow
@pytest.mark.parametrize("name", ANNUAL)
def test_the_page_stands_alone(reports, name):
    page = (reports[name] / "index.html").read_text("utf-8")
    assert all(
        link.startswith(("#", "https://")) for link in re.findall(r'<a [^>]*href="([^"]*)', page)
    )
    assert "Prepared by A &lt;b&gt;&amp; B&lt;/b&gt;, The Agency." in page
    assert "<script" not in page
    body = page.split("<main>")[1].split('id="about-this-run"')[0]
    text = re.sub(r"<[^>]+>", " ", re.sub(r"<svg.*?</svg>", "", body, flags=re.S))
    assert not re.findall(r"\w+_\w+|\w+\.csv|cvchinook \w+| -p ", text)
    for kind in ("Table", "Figure"):
        numbers = re.findall(rf"<(?:figcaption|summary)>{kind} (\d+)\.", body)
        assert numbers == [str(number + 1) for number in range(len(numbers))] != []


@pytest.mark.slow
@pytest.mark.parametrize("name", ANNUAL)
def test_the_word_file_has_words_own_parts_and_keeps_text_as_text(reports, name):
    with zipfile.ZipFile(reports[name] / "report.docx") as docx:
        parts = {each: docx.read(each) for each in docx.namelist()}
    assert all(
        ElementTree.fromstring(parts[each]) is not None for each in parts if each.endswith(".xml")
    )
    document = ElementTree.fromstring(parts["word/document.xml"])
    styles = [each.get(f"{WORD}val") for each in document.iter(f"{WORD}pStyle")]
    figures = len(list((reports[name] / "figures").iterdir()))
    assert styles.count("ImageCaption") == figures
    assert {"Title", "Heading1", "TableCaption", "TableText"} <= set(styles)
    assert [bool(each.get("descr")) for each in document.findall(".//{*}docPr")] == [True] * figures
    assert document.findall(".//{*}oMath")
    text = "".join(each.text or "" for each in document.iter(f"{WORD}t"))
    assert all(each in text for each in (REMARK, AUTHOR, "Zoë", "Simulated data."))
    assert "\\" not in text  # no TeX is left


@pytest.mark.slow
def test_an_old_word_file_is_dropped_unless_it_was_edited(command, tmp_path):
    def run(*options):
        assert command("report", "carcass-survey", *options, cwd=tmp_path).returncode == 0
        return {path.name: path for path in tmp_path.glob("reports/*/*.docx")}

    assert list(run("--word")) == ["report.docx"]
    assert not run()
    run("--word")["report.docx"].write_bytes(b"my edits")
    files = run("--word")
    assert files["report-edited-1.docx"].read_bytes() == b"my edits"
    assert zipfile.is_zipfile(files["report.docx"])


def test_without_pandoc_nothing_is_run(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "pypandoc", None)
    with pytest.raises(InputError, match=r'pip install "\.\[word\]"'):
        build([Job(catalog()["primer"], {}, word=True)], tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("content", "message"), [(b"PK\x03\x04..", "not plain text"), (b" \n", "no text")]
)
def test_commentary_must_be_plain_text(tmp_path, content, message):
    (tmp_path / "remarks").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_paragraphs(tmp_path / "remarks")
