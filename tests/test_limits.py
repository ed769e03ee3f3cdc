"""Very large schemas work, and those past a limit are refused. The readers test their own."""

import re
import resource
import subprocess
from pathlib import Path

import pytest

from tests.support import COMMAND, case, diagnostics, leaves, run
from xaclint import InputError
from xaclint.files import limits
from xaclint.files.access import Access
from xaclint.files.resolve import Resolver
from xaclint.operations.grammar import Grammar
from xaclint.schema.load import load_schema


def capped(*arguments):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))

    return subprocess.run([*COMMAND, *arguments], preexec_fn=cap, capture_output=True, text=True)


def choice(width):
    names = [f"c{number}" for number in range(width)]
    return f"<!ELEMENT r ({'|'.join(names)})*>" + leaves(*names)


def test_a_chain_of_ten_thousand_types(here):
    dtd = "".join(f"<!ELEMENT e{n} (e{n + 1}?)>\n" for n in range(10_000)) + leaves("e10000")
    policy = case(dtd, "root: e0\nallow: [{insert: e1}, {delete: e1}]\ndeny: [{edit: e10000}]\n")
    assert "reinsert-bypass" in capped("check").stdout
    attack = run("explain", policy, "edit e10000", "--format", "json").json
    assert attack["after"].count("</") == 10_001
    assert run("repair", "--write").code == 0


def test_a_choice_two_thousand_wide(here):
    case(choice(2000), "default: allow\ndeny: [{edit: c7}, {insert: c8}]\n")
    assert "withdraw 3,998 grants. No smaller repair exists." in capped("check").stdout
    assert run("repair", "--write").code == run("check").code == 0


@pytest.mark.parametrize(
    "dtd",
    [
        f"<!ELEMENT r ((a|b)*, a{', (a|b)' * 40})>" + leaves("a", "b"),
        f"<!ELEMENT r (a{', a' * limits.AUTOMATON_STATES})>" + leaves("a"),
        f"<!ELEMENT r (a?{', a?' * 5000})>" + leaves("a"),
        choice(limits.CHILD_NAMES + 1),
        choice(4000).replace("|", "?, c0, ", 3998).replace(")*", "?)", 1).replace("|", ", "),
    ],
    ids=["states", "positions", "steps", "children", "slots"],
)
def test_a_content_model_past_a_limit(here, dtd):
    case(dtd, "default: deny\n")
    done = capped("check", "--format", "concise")
    assert done.returncode == 1
    assert done.stdout.startswith("s.dtd:1:1: limit-exceeded the content model of `r`")


@pytest.mark.parametrize(
    "dtd",
    [
        f"<!ELEMENT r (a{', a' * limits.AUTOMATON_STATES})>" + leaves("a"),
        f"<!ELEMENT r {'(' * 200}a{')' * 200}>",
        '<!ENTITY % m SYSTEM "' + "m" * 3000 + '">%m;',
        "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12)),
    ],
    ids=["automaton", "nesting", "reference", "entities"],
)
def test_a_limit_says_which_it_is_why_it_exists_and_what_to_do(here, dtd):
    case(dtd, "")
    assert re.search(r"limit-exceeded.*\d.*= note: .*= help: ", run("check").out, re.DOTALL)


def test_a_limit_is_reported_to_each_caller(here):
    case(f"<!ELEMENT r (a{', a' * limits.AUTOMATON_STATES})>" + leaves("a"), "")
    resolver = Resolver(Access([Path.cwd()]))
    entry = resolver.open_entry("s.dtd", Path.cwd(), None)
    grammar = Grammar(load_schema(entry, resolver, cache=False))
    for _ in range(2):
        with pytest.raises(InputError, match="limit-exceeded"):
            grammar.graph()


def test_a_schema_whose_models_together_pass_a_limit(here, monkeypatch):
    models = (f"<!ELEMENT e{n} (a{', a' * n})>" for n in range(100))
    case("".join(models) + leaves("a"), "default: allow\n")
    assert diagnostics() == []
    monkeypatch.setattr(limits, "SCHEMA_STEPS", 10_000)
    (only,) = diagnostics()
    assert "10,000 steps for all of a schema's automata" in only["message"]


def test_deeply_nested_repeats_stay_small(here):
    depth = limits.MODEL_DEPTH - 1
    case(f"<!ELEMENT r {'(' * depth}a{', b?)+' * depth}>" + leaves("a", "b"), "default: allow\n")
    assert run("check").code == 0


@pytest.mark.parametrize(
    ("name", "limit"), [("s.dtd", limits.FILE_BYTES), ("p.xac.yaml", limits.POLICY_BYTES)]
)
def test_a_file_past_its_size(here, name, limit):
    case(leaves("a"), "")
    with open(name, "ab") as file:
        file.truncate(limit + 1)
    assert [each["code"] for each in diagnostics()] == ["limit-exceeded"]
