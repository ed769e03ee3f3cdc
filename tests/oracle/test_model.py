from functools import cache
from itertools import product
from pathlib import Path
from xml.etree.ElementTree import Element, tostring

import pytest

from tests.oracle.documents import child_lists, lists_of_length, plain_instances
from tests.oracle.dtd import Particle, child_model, names_in
from tests.oracle.generate import random_case
from tests.oracle.model import bypassed, document_space, imitable, marked, valid_operations
from tests.oracle.reader import read_case, read_dtd
from tests.oracle.validate import generated_validator, matches

FIXTURES = Path(__file__).parents[2] / "fixtures"
CASES = sorted(path.parent.name for path in FIXTURES.glob("*/expected.tsv"))


@pytest.mark.parametrize("name", CASES)
def test_gives_each_fixtures_expected_table(name):
    dtd, policy = read_case(FIXTURES / name / "policy.xac.yaml")
    possible = imitable(document_space(dtd, policy.roots), marked(policy.marks, "allow"))
    table = [
        f"{operation}\t{mark}\t{'yes' if operation in possible else 'no'}"
        for operation, mark in policy.marks.items()
    ]
    assert sorted(table) == sorted((FIXTURES / name / "expected.tsv").read_text().splitlines())


def test_only_denied_operations_are_bypassed():
    dtd, policy = read_case(FIXTURES / "across-slots/policy.xac.yaml")
    assert bypassed(document_space(dtd, policy.roots), policy.marks) == {"delete a in r"}


@pytest.mark.parametrize(
    ("declaration", "settable"),
    [
        ("CDATA #IMPLIED", True),
        ("CDATA #REQUIRED", True),
        ('CDATA "u"', True),
        ('CDATA #FIXED "u"', False),
        ('(u | v) "u"', True),
        ('(u | v) #FIXED "u"', False),
        ("(u) #IMPLIED", True),
        ("(u) #REQUIRED", False),
        ('(u) "u"', False),
    ],
)
def test_an_attribute_is_settable_when_it_can_differ(tmp_path, declaration, settable):
    (tmp_path / "a.dtd").write_text(f"<!ELEMENT r EMPTY><!ATTLIST r x {declaration}>")
    assert valid_operations(read_dtd(tmp_path / "a.dtd")) == ["set x in r"] * settable


def test_any_holds_text_and_every_finite_element(tmp_path):
    (tmp_path / "a.dtd").write_text("<!ELEMENT r ANY><!ELEMENT loop (loop)>")
    assert valid_operations(read_dtd(tmp_path / "a.dtd")) == [
        "delete r in r",
        "edit r",
        "insert r in r",
    ]


def as_xml(node):
    element = Element(node.name, {key: value for key, value in node.attributes if value})
    element.text = node.text
    element.extend(map(as_xml, node.children))
    return element


@pytest.mark.parametrize("seed", range(15))
def test_documents_are_distinct_valid_and_show_every_valid_operation(seed):
    dtd, policy = random_case(seed)
    space = document_space(dtd, policy.roots, budget=200)
    is_valid = generated_validator(dtd)
    assert all(is_valid(tostring(as_xml(node), "unicode")) for node in space.documents)
    assert len(set(space.documents)) == len(space.documents)
    assert {move.operation for move in space.moves} == set(policy.marks)


def test_enumeration_agrees_with_matching():
    for seed in range(60):
        model = random_case(seed).dtd["r"].model
        names = frozenset(names_in(model))
        for length in range(5):
            matching = {w for w in product(names, repeat=length) if matches(model, w)}
            assert lists_of_length(model, length, names) == matching


@cache
def may_be_empty(remainder):
    return matches(Particle(parts=remainder), ())


@cache
def after(remainder, name):
    """What may follow a name, each as a tuple of particles: Antimirov's partial derivatives."""
    if not remainder:
        return frozenset()
    first, rest = remainder[0], remainder[1:]
    again = (first._replace(suffix="*"),) if first.suffix in ("*", "+") else ()
    if first.name:
        heads = [()] * (first.name == name)
    elif first.joint == "|":
        heads = [head for part in first.parts for head in after((part,), name)]
    else:
        heads = after(first.parts, name)
    found = frozenset(head + again + rest for head in heads)
    return found | after(rest, name) if may_be_empty((first,)) else found


def operations_at_any_length(parent, model, names):
    """Reads two lists side by side, which differ once: by one insert or by one replace."""
    start = ((model,), (model,), None)
    seen, waiting = {start}, [start]
    while waiting:
        old, new, change = waiting.pop()
        ways = [(after(old, x), after(new, x), change) for x in names]
        if change is None:
            ways += [({old}, after(new, x), f"insert {x}") for x in names]
            ways += [(after(old, x), {new}, f"delete {x}") for x in names]
            pairs = [(x, y) for x in names for y in names if x != y]
            ways += [(after(old, x), after(new, y), f"replace {x} with {y}") for x, y in pairs]
        fresh = {(a, b, how) for olds, news, how in ways for a in olds for b in news} - seen
        seen |= fresh
        waiting += fresh
    return {f"{how} in {parent}" for a, b, how in seen if how and may_be_empty(a + b)}


def check_list_lengths(seed):
    dtd = random_case(seed).dtd
    finite = plain_instances(dtd)
    exact = set()
    for name in child_lists(dtd):
        exact |= operations_at_any_length(name, child_model(dtd, name), finite)
    assert {op for op in valid_operations(dtd) if not op.startswith(("edit", "set"))} == exact


def test_lists_are_long_enough_for_generated_models():
    for seed in range(100):
        check_list_lengths(seed)
