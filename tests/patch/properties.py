"""What must hold for any patch of any policy. The fuzzer checks these too."""

import re
from itertools import pairwise
from pathlib import Path

import yaml

from tests.patch.support import permissions_of, replaced, sample
from xaclint.files.source import Source
from xaclint.operations.sets import intersect, subtract, unite
from xaclint.patch.edit import rewrite
from xaclint.patch.extend import make_total
from xaclint.policy.comments import comments
from xaclint.policy.lint_names import lint_names
from xaclint.policy.lint_rules import lint_rules
from xaclint.policy.matching import match_fields
from xaclint.policy.tree import parse


def check_random_patch(rng, text, encoding="utf-8"):
    before = permissions_of(text, encoding=encoding)
    graph = before.graph
    withdraw = subtract(_choose(rng, before, before.allowed), before.locked)
    grant = (
        _choose(rng, before, subtract(graph.valid, before.allowed)) if rng.random() < 0.4 else {}
    )
    patch = rewrite(before, withdraw=withdraw, grant=grant, reason="Closes a bypass: #1.")
    after = _check_text(before, patch)
    assert after.allowed == unite([subtract(before.allowed, withdraw), grant])
    assert after.denied == unite([subtract(before.denied, grant), withdraw if before.total else {}])
    assert (patch.text == text) == (not withdraw and not grant)
    return patch.text


def check_random_extension(rng, text, encoding="utf-8"):
    before = permissions_of(text, encoding=encoding)
    unset = subtract(before.graph.valid, unite([before.allowed, before.denied]))
    additions = [(f"follows from\n{n}: #", _choose(rng, before, unset)) for n in range(2)]
    allowed = unite([before.allowed, *(each for _, each in additions)])
    after = _check_text(before, make_total(before, additions, allowed))
    assert after.total
    assert after.allowed == allowed


def _choose(rng, permissions, among):
    rules = permissions.allow_rules + permissions.deny_rules
    if rules and rng.random() < 0.5:
        rule = rng.choice(rules).rule
        if rng.random() < 0.5:
            rule = rule._replace(names=rule.names[-1:])
        return intersect(among, match_fields(permissions.places, rule))
    return sample(rng, permissions.graph, among, rng.choice([0.05, 0.3, 0.9, 1]))


def _check_text(before, patch):
    source = before.policy.source
    patched = patch.text
    after = permissions_of(patched, encoding=source.encoding)
    patched.encode(source.encoding)
    assert (after.default, after.policy.schema.text) == (
        before.default or after.default,
        before.policy.schema.text,
    )
    assert _kept_rules(after) == _kept_rules(before)
    assert _reasons(after) <= _reasons(before) | {"Closes a bypass: #1."}
    assert _faults(after) <= _faults(before)
    _check_edits(patch)
    _check_lines(patch)
    return after


def _check_edits(patch):
    text = patch.source.text
    offsets = [offset for edit in patch.edits for offset in (edit.start, edit.end)]
    assert all(earlier <= later for earlier, later in pairwise([0, *offsets, len(text)]))
    assert replaced(patch) == patch.text


def _check_lines(patch):
    text, patched = patch.source.text, patch.text
    if len(ends := set(re.findall(r"\r\n?|\n", text))) == 1:
        assert set(re.findall(r"\r\n?|\n", patched)) <= ends
    if text.endswith(("\r", "\n")):
        assert patched.endswith(("\r", "\n"))
    old, new = _comments(text), _comments(patched)
    standing = iter(comment for _, comment in new)
    lines = [line.strip(" \t\ufeff") for line in re.split(r"\r\n?|\n", text)]
    changed = {line for each in patch.replacements() for line in range(each.line, each.end_line)}
    for code, comment in old:
        if code or "xaclint" in comment:
            continue
        # A comment on a line of its own goes only with the YAML below it.
        below = range(lines.index(comment.strip(" \t")), len(lines))
        owner = next((line for line in below if lines[line][:1] not in ("", "#")), None)
        assert owner in changed or comment in standing
    # A comment goes only with its line, so no line is left that merely lost its comment.
    commented = {code + comment for code, comment in old if code}
    for replacement in patch.replacements():
        removed = "".join(replacement.removed)
        if removed.strip() in commented and len(replacement.added) == 1:
            assert removed.partition("#")[0].rstrip() != replacement.added[0].rstrip()


def _comments(text):
    """Each comment, after what leads up to it on its line."""
    source = Source(Path(), text)
    return [
        (text[source.offset(span.location.line, 1) : span.start].lstrip(" \t\ufeff"), span.text)
        for span in comments(source, parse(source)[0])
    ]


def check_loads_anywhere(text):
    """PyYAML's own loader refuses what our reader lets pass, such as an anchor given twice."""
    data = yaml.load(text, yaml.BaseLoader)
    assert data["xaclint"] == "1"


def _kept_rules(permissions):
    return [operations for rule, operations in permissions.allow_rules if rule.keep]


def _reasons(permissions):
    return {r.reason for r in (*permissions.policy.allow, *permissions.policy.deny)} - {None}


def _faults(permissions):
    """The kinds of dead or conflicting text in a policy."""
    faults = {each.code for each in (*lint_names(permissions), *lint_rules(permissions))}
    if re.search(r"(allow|deny)\W*:\s*\[\s*\]", permissions.policy.source.text):
        faults.add("empty list")
    hidden = {"conflicting-rules": "overridden-allow", "unknown-name": "empty-rule"}
    return faults | {hidden[code] for code in faults & hidden.keys()}
