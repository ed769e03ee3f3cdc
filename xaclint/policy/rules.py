"""Lists of rules, from their YAML nodes."""

from typing import get_args

from xaclint.files.wording import quoted
from xaclint.policy.model import Rule, Verb
from xaclint.policy.tree import Node
from xaclint.policy.values import Fields, Shapes

VERBS: tuple[Verb, ...] = get_args(Verb)
RULE_KEYS = (*VERBS, "with", "in", "except", "reason", "keep")
_EXAMPLE = "`- {insert: paper, in: track}`"
_TRUTH = {"true": True, "True": True, "TRUE": True, "false": False, "False": False, "FALSE": False}


def read_rules(shapes: Shapes, key: Node, value: Node) -> tuple[Rule, ...]:
    """The sound rules under `allow`, `deny` or `except`."""
    if value.is_empty or (value.kind == "list" and not value.items):
        if key.text == "except":
            shapes.missing(key, value, "a rule")
        return ()
    if value.kind != "list":
        note = f"help: start each rule with a dash and a space, as in {_EXAMPLE}"
        shapes.wrong(value, f"`{key.text}` takes a list of rules", note)
        return ()
    return tuple([rule for item in value.items if (rule := _rule(shapes, key, item))])


def _rule(shapes: Shapes, side: Node, node: Node) -> Rule | None:
    if node.is_empty:
        shapes.missing(side, node, "a rule")
        return None
    if node.kind != "map":
        note = f"help: put a colon and a space after each key, as in {_EXAMPLE}"
        shapes.wrong(node, "a rule is made of keys and values", note)
        return None
    faults = shapes.faults
    found = shapes.fields(node, RULE_KEYS, "a rule")
    verb = _verb(shapes, node, found, excused=shapes.faults > faults)
    names = {k: shapes.names(*found[k]) for k in found if k in VERBS or k in ("in", "with")}
    exceptions = read_rules(shapes, *found["except"]) if "except" in found else ()
    reason = shapes.text(*found["reason"], "text") if "reason" in found else None
    keep = "keep" in found and _keep(shapes, side, *found["keep"])
    if verb is None or shapes.faults > faults:
        return None
    return Rule(
        verb,
        names[verb],
        shapes.span(node),
        names.get("in", ()),
        names.get("with", ()),
        exceptions,
        reason.text.strip() if reason else None,
        keep,
    )


def _verb(shapes: Shapes, node: Node, found: Fields, *, excused: bool) -> Verb | None:
    """The rule's one verb. Having none is `excused` when a key was misspelled."""
    verbs = [verb for verb in VERBS if verb in found]
    if not verbs:
        if not excused:
            shapes.fail(node, "this rule has no verb", f"help: add one of {quoted(VERBS, 'or')}")
        return None
    if len(verbs) > 1:
        verbs.sort(key=lambda verb: found[verb][0].start)
        message = f"a rule has one verb, but this one has {quoted(verbs)}"
        shapes.fail(found[verbs[1]][0], message, "help: write a rule for each, led by its own `- `")
        return None
    verb = verbs[0]
    if "in" in found and verb in ("edit", "all"):
        message = f"`in` cannot go with `{verb}`, which is about an element wherever it occurs"
        shapes.fail(found["in"][0], message, "help: remove `in`")
    if "with" in found and verb != "replace":
        message = f"`with` goes only with `replace`, not with `{verb}`"
        shapes.fail(found["with"][0], message, "help: remove `with`")
    return verb


def _keep(shapes: Shapes, side: Node, key: Node, value: Node) -> bool:
    if side.text != "allow":
        message = f"`keep` goes only on a rule under `allow`, not under `{side.text}`"
        shapes.fail(key, message, "help: remove it; it shields an allow rule from repairs")
    elif value.text not in _TRUTH:
        shapes.fail(key if value.is_empty else value, "`keep` is `true` or `false`")
    return _TRUTH.get(value.text, False)
