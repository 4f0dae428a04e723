"""A program written against a release keeps working. Each file in testdata/released/ records one release."""

import json

import pytest

from tests import released
from tests.support import ROOT

RELEASES = {path.stem: json.loads(path.read_text()) for path in (ROOT / "testdata" / "released").glob("*.json")}
pytestmark = pytest.mark.parametrize("release", RELEASES.values(), ids=list(RELEASES))


def test_every_flag_and_choice_remains(release):
    today = released.commands()
    for command, flags in release["commands"].items():
        for flag, choices in flags.items():
            assert set(choices) <= set(today[command][flag]), (command, flag)


def test_every_public_name_and_argument_remains(release):
    functions, classes = released.python_api()
    for name, members in release["classes"].items():
        assert set(members) <= set(classes[name]), name
    for name, arguments in release["functions"].items():
        positional = [argument for argument in arguments if argument[1] == "POSITIONAL_OR_KEYWORD"]
        assert functions[name][: len(positional)] == positional, name
        assert all(argument in functions[name] for argument in arguments), name
        assert all(argument in arguments or argument[2] != "required" for argument in functions[name]), name


def test_every_output_keeps_its_columns_in_their_places(release):
    today = released.outputs()
    for name, columns in release["outputs"].items():
        if name.endswith(".json"):
            assert set(columns) <= set(today[name]), name
        else:
            assert today[name][: len(columns)] == columns, name
