import re

import pytest
from typer.main import get_command
from typer.testing import CliRunner

from tailrisk_core import Study
from tailrisk_ui.cli.commands import app

COMMANDS = get_command(app).commands


def help_of(command, width=78):
    run = CliRunner().invoke(app, [command, "--help"], terminal_width=width)
    assert run.exit_code == 0
    return run.output


def topics(command):
    parts = re.split(r"^(\w[\w ]*?)(?: \(.*\))?:$", help_of(command), flags=re.M)[1:]
    flags = (re.findall(r"^  (--[\w-]+)", text, re.M) for text in parts[1::2])
    return dict(zip(parts[::2], flags, strict=True))


@pytest.mark.parametrize("command", COMMANDS)
def test_each_flag_is_listed_once(command):
    declared = [x.opts[0] for x in COMMANDS[command].params if x.param_type_name == "option"]
    listed = [flag for flags in topics(command).values() for flag in flags]
    assert sorted(listed) == sorted([*declared, "--help"])


def test_each_setting_has_a_topic():
    general = {flag[2:].replace("-", "_") for flag in topics("fit")["Options"]}
    assert general & Study.model_fields.keys() == {"method", "preset"}, "list it in cli/help.py"


def test_a_commands_own_topic_comes_early():
    assert list(topics("serve"))[:3] == ["Options", "Server", "Data"]
    assert list(topics("data"))[:3] == ["Options", "Data", "Reading files"]
    assert list(topics("stress"))[:3] == ["Options", "Data", "Portfolio"]


@pytest.mark.parametrize("width", [50, 78])
def test_help_fits_the_window_and_keeps_values_whole(width):
    lines = help_of("serve", width).splitlines()
    assert max(map(len, lines)) <= width
    assert [line for line in lines if re.search(r"[a-z]-$", line)] == []


def test_a_default_that_the_method_changes_is_given_for_both():
    assert "Default: gjr. Under recommended: range." in " ".join(help_of("fit").split())
