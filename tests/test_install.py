"""The package works away from the checkout, in a folder with spaces and accents.

Each install goes into a new environment that borrows this one's dependencies, so it needs no
network.
"""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow
ROOT = Path(__file__).parents[1]
PIP = ["-m", "pip", "--quiet"]
LOCAL = ["--no-deps", "--no-index", "--no-build-isolation"]


def run(*command, cwd):
    environment = os.environ | {"PYTHONUTF8": "1"}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.strip()


@pytest.fixture(params=["wheel", "git"])
def requirement(request, tmp_path):
    project = tmp_path / "project"
    shutil.copytree(ROOT, project, ignore=shutil.ignore_patterns(".*", "reports", "__pycache__"))
    if request.param == "wheel":
        run(sys.executable, *PIP, "wheel", *LOCAL, project, cwd=tmp_path)
        shutil.rmtree(project)
        return next(tmp_path.glob("cvchinook-*.whl"))
    author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for arguments in (["init"], ["add", "."], [*author, "commit", "-m", "Test"]):
        run("git", *arguments, cwd=project)
    return f"git+{project.as_uri()}"


def test_an_installed_package_reports_reconstructs_and_teaches(requirement, tmp_path):
    home = tmp_path / "río Sacramento"
    builder = venv.EnvBuilder()
    builder.create(home / "env")
    python = Path(builder.ensure_directories(home / "env").env_exe)
    packages = run(python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))", cwd=home)
    Path(packages, "borrowed.pth").write_text(sysconfig.get_path("purelib"), encoding="utf-8")
    run(python, *PIP, "install", *LOCAL, "--ignore-installed", requirement, cwd=home)
    assert run(python, "-c", "import cvchinook; print(cvchinook.__file__)", cwd=home).startswith(
        packages
    )

    cvchinook = python.parent / "cvchinook"
    run(cvchinook, "data", "example", "stock", "mis datos", cwd=home)
    run(cvchinook, "report", "stock", "--data", "mis datos", "-p", "draws=20", cwd=home)
    assert (home / "reports" / "stock" / "index.html").is_file()
    files = ["--releases", "mis datos/releases.csv", "--recoveries", "mis datos/recoveries*.csv"]
    run(cvchinook, "reconstruct", *files, "--draws", "20", "--out", "año 1", cwd=home)
    assert "maturation_rate" in (home / "año 1" / "estimates.csv").read_text("utf-8")
    run(cvchinook, "students", "clase", cwd=home)
    assert (home / "clase" / "00_cohort_primer.ipynb").is_file()
