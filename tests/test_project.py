"""The set-up files agree with one another."""

import re
import tomllib
from pathlib import Path

import yaml
from packaging.requirements import Requirement

import cvchinook

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


def test_the_conda_environment_installs_what_pyproject_declares():
    python, _, pip = yaml.safe_load((ROOT / "environment.yml").read_text("utf-8"))["dependencies"]
    assert python == f"python{PROJECT['requires-python']}"
    extras = ",".join(PROJECT["optional-dependencies"])
    assert pip["pip"] == ["--constraint constraints.txt", f"--editable .[{extras}]"]


def test_every_dependency_has_a_pin_that_satisfies_it():
    pins = re.findall(r"^(\S+)==(\S+)", (ROOT / "constraints.txt").read_text("utf-8"), re.M)
    groups = [PROJECT["dependencies"], *PROJECT["optional-dependencies"].values()]
    for requirement in (Requirement(line) for group in groups for line in group):
        versions = [version for name, version in pins if name == requirement.name]
        assert versions, requirement
        assert all(requirement.specifier.contains(each, prereleases=True) for each in versions)


def test_the_package_reports_its_version_and_has_its_public_names():
    assert cvchinook.__version__ == PROJECT["version"]
    assert all(getattr(cvchinook, name) is not None for name in cvchinook.__all__)
