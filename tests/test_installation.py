"""What is declared, and what is checked, for a machine other than the developer's."""

import configparser
import json
import os
import re
import runpy
import shutil
import subprocess
import sys
import tomllib
from importlib import metadata

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

from tests import dashboard
from tests.markets import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
DOCKERFILE = (ROOT / "deploy" / "Dockerfile").read_text(encoding="utf-8")
NEEDED = {x.name: x.specifier for x in map(Requirement, PROJECT["dependencies"])}


def test_the_pins_hold_every_dependency_and_psutil_is_one():
    lines = (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()
    pins = [line.split()[0].split("==") for line in lines if not line.startswith("#")]
    assert "psutil" in NEEDED
    assert {name for name, version in pins if version in NEEDED.get(name, ())} == set(NEEDED)


def needed_by(requirement):
    """The names of an installed package, and of all that it and its extras need here."""
    yield canonicalize_name(requirement.name)
    for other in map(Requirement, metadata.requires(requirement.name) or ()):
        extras = ("", *requirement.extras)
        if not other.marker or any(other.marker.evaluate({"extra": x}) for x in extras):
            yield from needed_by(other)


def test_the_image_gets_pinned_sign_in_packages():
    assert "--requirement /source/requirements.txt '/source[auth]'" in DOCKERFILE
    pinned = re.findall(r"^([\w-]+)==", (ROOT / "requirements.txt").read_text("utf-8"), re.M)
    extra = map(Requirement, PROJECT["optional-dependencies"]["auth"])
    needed = {name for requirement in extra for name in needed_by(requirement)}
    assert "authlib" in needed
    assert needed - set(pinned) == set()


@pytest.mark.slow
def test_the_images_health_check_finds_a_server_under_a_base_path(home):
    listed = re.search(r"HEALTHCHECK .*CMD (\[.*\])", DOCKERFILE.replace("\\\n", ""))[1]
    port = dashboard.free_port()
    check = [sys.executable, *json.loads(listed.replace(":8501", f":{port}"))[1:]]
    with dashboard.server(home, "--base-path", "risk/team", port=port, base="/risk/team"):
        assert subprocess.run(check).returncode == 0
    assert subprocess.run(check, capture_output=True).returncode == 1


@pytest.mark.parametrize("name", ["numba", "streamlit"])
def test_a_library_whose_private_parts_we_use_is_bounded(name):
    tested = Version(metadata.version(name))
    assert tested in NEEDED[name]
    assert f"{tested.major}.{tested.minor + 1}" not in NEEDED[name]


def test_the_study_is_kept_without_streamlits_private_part(monkeypatch):
    monkeypatch.delattr("streamlit.runtime.scriptrunner.get_script_run_ctx")
    assert runpy.run_path(ROOT / "tailrisk_ui" / "web" / "state.py")["went_back"]() is False


def test_systemd_lets_the_service_outlive_a_worker():
    unit = configparser.ConfigParser(strict=False, interpolation=None)
    unit.read(ROOT / "deploy" / "tailrisk.service", encoding="utf-8")
    assert unit["Service"]["OOMPolicy"] == "continue"


@pytest.mark.parametrize(
    ("system", "machine", "said"),
    [
        ("Darwin", "x86_64", "Intel Mac"),
        ("Linux", "aarch64", "Linux on ARM"),
        ("Linux", "riscv64", "Linux on riscv64"),
        ("Darwin", "arm64", "went on to install"),
    ],
)
def test_setup_names_an_unsupported_machine(tmp_path, system, machine, said):
    for name in ("Makefile", "pyproject.toml", "requirements.txt"):
        shutil.copy(ROOT / name, tmp_path)
    shutil.copytree(ROOT / ".ci", tmp_path / ".ci")
    (tmp_path / "venv.py").write_text("raise SystemExit('went on to install')", encoding="utf-8")
    (tmp_path / "sitecustomize.py").write_text(
        f"import platform as p; p.system, p.machine = lambda: {system!r}, lambda: {machine!r}",
        encoding="utf-8",
    )
    ended = subprocess.run(
        ["make", "setup", f"PYTHON={sys.executable}"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        encoding="utf-8",
    )
    assert ended.returncode
    assert said in ended.stderr


@pytest.mark.parametrize(
    ("script", "seconds", "found"),
    [
        ("/bin/sleep 600", 0.1, "did not end"),
        ("/bin/sleep 600 &", 60, "left workers"),
        ("exit 3", 60, "status 3"),
    ],
)
def test_the_wheels_check_notices_a_bad_run(tmp_path, script, seconds, found):
    command = tmp_path / "tailrisk"
    command.write_text(f"#!/bin/sh\n{script}\n", encoding="utf-8")
    command.chmod(0o755)
    fault = runpy.run_path(ROOT / ".ci" / "check_wheel.py")["fault"]
    assert found in fault(command, tmp_path, seconds, grace=0.5)
