import json
from importlib.resources import files
from itertools import combinations

import pytest
from jsonschema import Draft7Validator

from tests.policy.support import read
from xaclint.policy.never import GUARD_KEYS
from xaclint.policy.reader import POLICY_KEYS
from xaclint.policy.rules import RULE_KEYS

SCHEMA = json.loads(files("xaclint.policy").joinpath("policy.schema.json").read_text())
HEAD = {"xaclint": 1, "schema": "s.dtd"}
VALUES = ["a", "deny", "", "a b", ["a", "b*"], [], [""], [["a"]], {"edit": "a"}, [{"edit": "a"}]]
VALUES += ["/a//b", ["a[@x='] b'][not( @y )]/*"], "a/", "a[1]", "a/@x", "a/b c"]


def check_agreement(data):
    _, errors = read(json.dumps(data))
    assert Draft7Validator(SCHEMA).is_valid(data) == (not errors), data


def test_every_key_is_described():
    Draft7Validator.check_schema(SCHEMA)
    for keys, part in ((POLICY_KEYS, SCHEMA), (RULE_KEYS, SCHEMA["definitions"]["rule"])):
        assert tuple(part["properties"]) == keys
        assert all(each["description"] for each in part["properties"].values())


@pytest.mark.parametrize("key", [*POLICY_KEYS, "other"])
def test_policy_keys(key):
    check_agreement({name: value for name, value in HEAD.items() if name != key})
    for value in VALUES:
        check_agreement({**HEAD, key: value})


@pytest.mark.parametrize("key", [*RULE_KEYS, "other"])
def test_rule_values(key):
    for value in VALUES:
        check_agreement({**HEAD, "allow": [{key: value}]})
        check_agreement({**HEAD, "allow": [{"replace": "a", key: value}]})


@pytest.mark.parametrize("count", range(4))
def test_which_keys_go_together(count):
    special = {"keep": True, "except": [{"edit": "a"}]}
    for keys in combinations(RULE_KEYS, count):
        rule = {key: special.get(key, "a") for key in keys}
        check_agreement({**HEAD, "allow": [rule]})
        check_agreement({**HEAD, "deny": [rule]})
        check_agreement({**HEAD, "allow": [{"all": "a", "except": [rule]}]})


@pytest.mark.parametrize("key", [*GUARD_KEYS, "other"])
def test_guard_values(key):
    assert tuple(SCHEMA["definitions"]["guard"]["properties"]) == GUARD_KEYS
    for value in VALUES:
        check_agreement({**HEAD, "never": [{key: value}]})
        check_agreement({**HEAD, "never": [{"add": "a", key: value}]})
