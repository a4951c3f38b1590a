"""Settings and fixtures for every test. No test reaches an outside host."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

from cvchinook.sources import open_data
from cvchinook.sources.registry import missing_files

_MIRROR = Path(__file__).resolve().parents[2] / "shared" / "upstream"

os.environ["CVCHINOOK_OFFLINE"] = "1"
if _MIRROR.is_dir():
    os.environ.setdefault("CVCHINOOK_MIRROR", str(_MIRROR))

settings.register_profile("quick", max_examples=40, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def study_data():
    """Open a study's real files, or skip the test where neither mirror nor cache has them."""

    def open_or_skip(study):
        if missing := missing_files(study.DATASETS):
            pytest.skip(f"{len(missing)} study files are absent: run `cvchinook data fetch`")
        return open_data("study", study)

    return open_or_skip


@pytest.fixture(scope="session")
def command():
    """Run ``cvchinook`` as a user does. Whatever happens, it must print no traceback."""

    def run(*arguments, cwd=None, **environment):
        done = subprocess.run(
            [sys.executable, "-m", "cvchinook", *map(str, arguments)],
            capture_output=True,
            encoding="utf-8",
            cwd=cwd,
            env=os.environ | {"PYTHONUTF8": "1"} | {k: str(v) for k, v in environment.items()},
        )
        assert "Traceback" not in done.stderr, done.stderr
        return done

    return run
