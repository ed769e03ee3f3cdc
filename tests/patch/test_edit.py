import json
import random

import pytest

from tests.patch.support import HEAD, operations, permissions_of, policy, sample
from xaclint.files.access import Access
from xaclint.files.resolve import Resolver
from xaclint.operations.grammar import Grammar
from xaclint.operations.names import Place
from xaclint.operations.sets import intersect, subtract
from xaclint.patch import edit
from xaclint.patch.edit import rewrite
from xaclint.policy.permissions import Permissions
from xaclint.policy.reader import read_policy
from xaclint.schema.load import load_schema

DELETE = "delete paper in track"


def patch(text, *withdraw, grant=(), reason="Why not.", encoding="utf-8"):
    before = permissions_of(text, encoding=encoding)
    withdraw, grant = operations(*withdraw), operations(*grant)
    return rewrite(before, withdraw=withdraw, grant=grant, reason=reason).text


def side_by_side(table):
    """Two policies from two columns."""
    rows = [line.partition("│") for line in table.strip("\n").splitlines() if line.strip()]
    return [policy("".join(r[at].rstrip() + "\n" for r in rows if r[at].strip())) for at in (0, 2)]


WITHDRAWALS = {
    "a rule goes with its own comment only": """
        allow:                                  │ allow:
          # authors                             │   # authors
          - {delete: paper, in: track}  # gone  │
          - {edit: title}  # stays              │   - {edit: title}  # stays
    """,
    "the last rule takes its key": """
        allow:                │
          - delete: paper     │
            in: track         │
        deny: [{edit: title}] │ deny: [{edit: title}]
    """,
    "the first of a list": """
        allow:                                          │ allow:
        - {delete: ['paper', "talk"], in: track}  # ok  │ - {delete: ["talk"], in: track}  # ok
    """,
    "the last of a list": """
        allow:                                   │ allow:
        - {delete: [ talk, paper ], in: track}   │ - {delete: [ talk ], in: track}
    """,
    "a line of a flow list": """
        allow:               │ allow:
          - in: track        │   - in: track
            delete: [        │     delete: [
              talk,  # a     │       talk  # a
              paper  # b     │
            ]                │     ]
    """,
    "an item of a block list": """
        allow:             │ allow:
          - delete: paper  │   - delete: paper
            in:            │     in:
              - track      │
              - archive    │       - archive
    """,
    "a parent that only the dropped name needed": """
        allow:                                               │ allow:
        - {delete: [paper, link], in: [track, abstract]}     │ - {delete: [link], in: [abstract]}
    """,
    "an exception that only the dropped name needed": """
        allow:                                      │ allow:
          - delete: [paper, link]                   │   - delete: [link]
            except: [{delete: paper, in: archive}]  │
    """,
    "a rule that would become a duplicate": """
        allow:                                  │ allow:
          - {delete: [paper, talk], in: track}  │
          - {delete: talk}                      │   - {delete: talk}
    """,
    "a new exception": """
        allow:             │ allow:
          - all: track     │   - all: track
                           │     except:
                           │       - delete: paper
                           │         in: track
            reason: Chair  │     reason: Chair
    """,
    "one more exception": """
        allow:                    │ allow:
        - all: track              │ - all: track
          except:                 │   except:
          - {insert: talk}  # a   │   - {insert: talk}  # a
                                  │   - delete: paper
                                  │     in: track
    """,
    "an exception in flow style": """
        allow:             │ allow:
        - { all: track }   │ - { all: track, except: [{ delete: paper, in: track }] }
    """,
    "a map without braces gets them": """
        allow: [all: track] │ allow: [{all: track, except: [{delete: paper, in: track}]}]
    """,
    "a deny rule under default allow": """
        default: allow     │ default: allow
        deny:              │ deny:
        -   {edit: title}  │ -   {edit: title}
                           │ -   {delete: paper, in: track, reason: Why not.}
        # end              │ # end
    """,
    "an empty deny is filled": """
        deny: []  # none   │ deny:  # none
                           │   - {delete: paper, in: track, reason: Why not.}
        default: allow     │ default: allow
    """,
    "both sides never spell out one operation": """
        default: allow                      │ default: allow
        allow:                              │ allow:
        - {delete: [paper, talk], in: track}│ - {delete: [talk], in: track}
                                            │ deny:
                                            │ - {delete: paper, in: track, reason: Why not.}
    """,
    "an anchor moves to its next use": """
        allow:                                      │ allow:
        - {delete: &a [paper, talk], in: track}     │ - {delete: [talk], in: track}
        - {insert: *a}                              │ - {insert: &a [paper, talk]}
        - {replace: *a}                             │ - {replace: *a}
    """,
    "an alias is written out": """
        allow:                        │ allow:
        - {insert: &a [paper, talk]}  │ - {insert: &a [paper, talk]}
        - {delete: *a, in: track}     │ - {delete: [talk], in: track}
    """,
    "a merged field is overridden": """
        allow:                                        │ allow:
        - &a {delete: [paper, poster], in: archive}   │ - &a {delete: [paper, poster], in: archive}
        - {<<: *a, in: track}                         │ - {<<: *a, delete: [poster], in: track}
    """,
    "a list that a kept rule uses is left whole": """
        allow:                       │ allow:
        - delete: &a [paper, talk]   │ - delete: &a [paper, talk]
          in: track                  │   in: track
                                     │   except:
                                     │   - delete: paper
                                     │     in: track
        - insert: *a                 │ - insert: *a
          keep: true                 │   keep: true
    """,
    "an ignore comment does not slide onto the next rule": """
        allow:                                │ allow:
          # xaclint: ignore[chain-bypass] ok  │
          - {delete: paper, in: track}        │
          - {edit: title}                     │   - {edit: title}
    """,
    "a comment does not slide into a block scalar": """
        allow:             │ allow:
          - edit: title    │   - edit: title
            reason: >      │     reason: >
              Typos        │       Typos
          - delete: paper  │
              # in: shelf  │   # in: shelf
            in: track      │
    """,
    "a comment goes with the one rule that it stood over": """
        allow:                           │ allow:
          # Asked for by the chairs,     │
          # and audited.                 │
          - {delete: paper, in: track}   │
          # Typos.                       │   # Typos.
          - {edit: title}                │   - {edit: title}
    """,
    "a comment goes with the one rule that it names": """
        allow:                           │ allow:
          # Authors withdraw papers.     │
          - {delete: paper, in: track}   │
          - {edit: title}                │   - {edit: title}
    """,
    "a comment that names the next rule too stays": """
        allow:                           │ allow:
          # Papers and their titles.     │   # Papers and their titles.
          - {delete: paper, in: track}   │
          - {edit: title}                │   - {edit: title}
    """,
    "a comment inside or over the last rule does not pass to the next key": """
        allow:                │ allow:
          - {edit: title}     │   - {edit: title}
          # Audited.          │
          - delete: paper     │
            # Only here.      │
            in: track         │
        deny: [{insert: talk}]│ deny: [{insert: talk}]
    """,
    "a key takes its comments": """
        # What authors do.    │
        allow:                │
          # Audited.          │
          - delete: paper     │
            in: track         │
        deny: [{edit: title}] │ deny: [{edit: title}]
    """,
    "a comment goes in a flow list too, but not a rule that is commented out": """
        allow: [                        │ allow: [
          # {insert: talk},             │   # {insert: talk},
          # Audited.                    │
          {delete: paper, in: track},   │
          # Typos.                      │   # Typos.
          {edit: title}]                │   {edit: title}]
    """,
}


@pytest.mark.parametrize("case", WITHDRAWALS)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("final", [True, False])
def test_withdrawing(case, newline, final):
    texts = side_by_side(WITHDRAWALS[case])
    before, after = ((text if final else text[:-1]).replace("\n", newline) for text in texts)
    assert patch(before, DELETE) == after


GRANTS = {
    "a deny rule is narrowed": """
        default: allow                          │ default: allow
        deny:                                   │ deny:
          - {delete: [paper, talk], in: track}  │   - {delete: [talk], in: track}
    """,
    "a deny rule goes and an allow rule comes": """
        deny:                           │ allow:
          - {delete: paper, in: track}  │   - {delete: paper, in: track}
    """,
    "an exception is lifted": """
        allow:                          │ allow:
          - all: track                  │   - all: track
            except: [{delete: paper}]   │
    """,
    "a kept rule keeps its exception": """
        allow:                          │ allow:
          - all: track                  │   - all: track
            except: [{delete: paper}]   │     except: [{delete: paper}]
            keep: true                  │     keep: true
                                        │   - delete: paper
                                        │     in: track
    """,
}


@pytest.mark.parametrize("case", GRANTS)
def test_granting(case):
    before, after = side_by_side(GRANTS[case])
    assert patch(before, grant=[DELETE]) == after


def test_a_rule_that_matches_nothing_is_left_alone():
    text = policy("allow:\n- {insert: title, except: [{insert: link}]}\n")
    assert patch(text, grant=[DELETE]).startswith(text)


def test_json_stays_json():
    data = {"xaclint": 1, "schema": "s.dtd", "default": "allow"}
    rule = {"delete": "paper", "in": "track", "reason": "Why not."}
    for indent in (None, 2):
        assert json.loads(patch(json.dumps(data, indent=indent), DELETE)) == {
            **data,
            "deny": [rule],
        }


def test_names_are_quoted_where_yaml_or_the_encoding_needs_it():
    text = HEAD + "default: allow\n"
    patched = patch(
        text, "edit 名前", "edit été", "replace on with off in paper", encoding="cp1252"
    )
    assert '{replace: "on", with: "off", in: paper,' in patched
    assert '{edit: [été, "\\u540D\\u524D"],' in patched


@pytest.mark.parametrize("start", ["", "deny: [{edit: link}]\n", "deny:\n- edit: 'link'\n"])
@pytest.mark.parametrize(
    "reason",
    ["a: b #c", "- [x], {y}", 'it\'s "q" \\', "\x1b[0m", "null", "long - ? words " * 30 + "x"],
)
def test_any_reason_reads_back(start, reason):
    patched = patch(HEAD + "default: allow\n" + start, DELETE, reason=reason)
    assert permissions_of(patched).policy.deny[-1].reason == reason
    assert max(map(len, patched.splitlines())) <= 100


def test_most_lines_counts_removed_and_added_lines():
    before = permissions_of(policy("allow: [{delete: [paper, talk], in: track}]"))
    with pytest.raises(edit.TooLongError):
        rewrite(before, withdraw=operations(DELETE), reason="", most_lines=1)
    assert "[talk]" in rewrite(before, withdraw=operations(DELETE), reason="", most_lines=2).text


def test_a_long_patch_is_given_up_before_any_rule_is_made(monkeypatch):
    names = [f"e{number}" for number in range(60)]
    dtd = f"<!ELEMENT r ({'|'.join(names)})>" + "".join(f"<!ELEMENT {n} EMPTY>" for n in names)
    before = permissions_of(HEAD + "default: allow\n", dtd)
    withdraw = sample(random.Random(0), before.graph, before.allowed, 0.5)
    patched = rewrite(before, withdraw=withdraw, reason="").text
    assert permissions_of(patched, dtd).denied == withdraw
    assert max(map(len, patched.splitlines())) <= 100
    monkeypatch.delattr(edit, "write_scope")
    with pytest.raises(edit.TooLongError):
        rewrite(before, withdraw=withdraw, reason="", most_lines=50)


def test_sealing_docbook_takes_two_rules(corpus):
    folder = corpus / "docbook-4.5"
    access = Access([folder])
    writer, _ = read_policy(access.read_yaml(folder / "writer.xac.yaml"))
    resolver = Resolver(access, [folder / "catalog.xml"])
    grammar = Grammar(load_schema(access.read_xml(folder / "docbookx.dtd"), resolver))
    graph = grammar.graph(["book"])
    holders = set(graph.above(["holder", "year"]))
    grids = {Place(name): table.grid for name, table in graph.tables.items()}
    removals = {at: g.rectangle(g.vertices(holders), g.every_vertex) for at, g in grids.items()}
    before = Permissions(writer, grammar, graph)
    withdraw = intersect(removals, before.allowed)
    text = rewrite(before, withdraw=withdraw, reason="Seals.", most_lines=50).text
    sealed, _ = read_policy(writer.source.with_text(text))
    assert [rule.verb for rule in sealed.deny] == ["edit", "delete", "replace"]
    assert Permissions(sealed, grammar, graph).allowed == subtract(before.allowed, withdraw)
