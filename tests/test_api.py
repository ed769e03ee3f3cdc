import gc
import shutil

import pytest

import xaclint
from tests.support import FIXTURES, run
from xaclint.operations.automaton import Automaton

POLICY = FIXTURES / "conference/policy.xac.yaml"
SCHEMA = FIXTURES / "conference/schema.dtd"


def test_each_function_returns_what_its_command_prints():
    assert xaclint.check(POLICY) == run("check", POLICY, "--format", "json").json
    assert xaclint.repair([str(POLICY)]) == run("repair", POLICY, "--format", "json").json
    attack = run("explain", POLICY, "edit em", "--format", "json").json
    assert xaclint.explain(POLICY, "edit em") == attack
    assert xaclint.normalize(SCHEMA) == run("normalize", SCHEMA).out


def test_repair_writes_only_when_asked(here):
    shutil.copytree(POLICY.parent, "copy")
    xaclint.repair()
    assert not xaclint.check()["policies"][0]["consistent"]
    xaclint.repair(write=True)
    assert xaclint.check()["policies"][0]["consistent"]


def test_errors():
    with pytest.raises(xaclint.UsageError, match="does not exist"):
        xaclint.check("missing")
    with pytest.raises(xaclint.UsageError, match="strategy"):
        xaclint.repair(POLICY, strategy="best")
    with pytest.raises(xaclint.InputError, match=r"main\.dtd:2:\d+: schema-syntax"):
        xaclint.normalize(FIXTURES / "reader-cases/mixed-no-star/main.dtd")


def test_the_public_names():
    functions = {"check", "compare", "enforce", "explain", "graph", "normalize", "repair"}
    assert set(xaclint.__all__) == {"InputError", "UsageError", "__version__", *functions}


def test_a_call_leaves_nothing_of_its_schema_alive():
    def automata():
        gc.collect()
        return sum(isinstance(each, Automaton) for each in gc.get_objects())

    before = automata()
    for name in ("conference", "across-slots"):
        xaclint.repair(FIXTURES / name)
    xaclint.explain(POLICY, "edit em")
    assert automata() <= before
