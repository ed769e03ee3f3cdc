"""Reads lists of rules from their YAML nodes."""

from typing import get_args

from xaclint.files.wording import quoted
from xaclint.policy.model import Rule, Verb
from xaclint.policy.tree import Field, YamlNode
from xaclint.policy.values import Fields, ValueReader

VERBS: tuple[Verb, ...] = get_args(Verb)
RULE_KEYS = (*VERBS, "with", "in", "under", "except", "reason", "keep")
_KEYS_WITH_NAMES = {*VERBS, "with", "in", "under"}
_KEYS_WITH_PATHS = {"edit", "all", "in", "under"}
_EXAMPLE = "`- {insert: paper, in: track}`"
_TRUTH = {"true": True, "True": True, "TRUE": True, "false": False, "False": False, "FALSE": False}


def read_rules(reader: ValueReader, field: Field | None) -> tuple[Rule, ...]:
    """The sound rules under `allow`, `deny` or `except`."""
    if field is None:
        return ()
    key, value = field
    if value.is_empty or (value.kind == "list" and not value.items):
        # A policy may allow or deny nothing, but an empty `except` is a slip.
        if key.text == "except":
            reader.report_missing(key, value, "a rule")
        return ()
    if value.kind != "list":
        note = f"help: start each rule with a dash and a space, as in {_EXAMPLE}"
        reader.report_wrong_kind(value, f"`{key.text}` takes a list of rules", note)
        return ()
    rules = []
    for item in value.items:
        if rule := _rule(reader, key, item):
            rules.append(rule)
    return tuple(rules)


def _rule(reader: ValueReader, list_key: YamlNode, node: YamlNode) -> Rule | None:
    """A rule of the list under `list_key`. None if any part of it is faulty."""
    if node.is_empty:
        reader.report_missing(list_key, node, "a rule")
        return None
    if node.kind != "map":
        note = f"help: put a colon and a space after each key, as in {_EXAMPLE}"
        reader.report_wrong_kind(node, "a rule is made of keys and values", note)
        return None
    faults_before = reader.fault_count
    found = reader.fields(node, RULE_KEYS, "a rule")
    verb = _verb(reader, node, found, has_bad_key=reader.fault_count > faults_before)
    names = {}
    for key, field in found.items():
        if key in _KEYS_WITH_NAMES:
            names[key] = reader.names(field, paths=key in _KEYS_WITH_PATHS)
    exceptions = read_rules(reader, found.get("except"))
    reason = read_reason(reader, found.get("reason"))
    keep = _keep(reader, list_key, found.get("keep"))
    if verb is None or reader.fault_count > faults_before:
        return None
    parents = names.get("in", ())
    replacements = names.get("with", ())
    under = names.get("under", ())
    span = reader.span(node)
    return Rule(verb, names[verb], span, parents, replacements, exceptions, reason, keep, under)


def _verb(reader: ValueReader, node: YamlNode, found: Fields, *, has_bad_key: bool) -> Verb | None:
    """The rule's one verb, checked against the keys beside it."""
    verbs = [verb for verb in VERBS if verb in found]
    if not verbs:
        # The bad key is probably the verb, misspelled, and has its error already.
        if not has_bad_key:
            reader.report(node, "this rule has no verb", f"help: add one of {quoted(VERBS, 'or')}")
        return None
    if len(verbs) > 1:
        verbs.sort(key=lambda verb: found[verb].key.start)
        second = found[verbs[1]].key
        message = f"a rule has one verb, but this one has {quoted(verbs)}"
        reader.report(second, message, "help: write a rule for each, led by its own `- `")
        return None
    (verb,) = verbs
    if "in" in found and verb in ("edit", "all"):
        message = f"`in` cannot go with `{verb}`, which names the element itself"
        note = f"help: give `{verb}` a path, as in `{verb}: sec/title`, or use `under`"
        reader.report(found["in"].key, message, note)
    if "with" in found and verb != "replace":
        message = f"`with` goes only with `replace`, not with `{verb}`"
        reader.report(found["with"].key, message, "help: remove `with`")
    return verb


def read_reason(reader: ValueReader, field: Field | None) -> str | None:
    if field is None:
        return None
    reason = reader.text(field.key, field.value, "text")
    return reason.text.strip() if reason else None


def _keep(reader: ValueReader, list_key: YamlNode, field: Field | None) -> bool:
    if field is None:
        return False
    key, value = field
    if list_key.text != "allow":
        message = f"`keep` goes only on a rule under `allow`, not under `{list_key.text}`"
        reader.report(key, message, "help: remove it; it shields an allow rule from repairs")
    elif value.text not in _TRUTH:
        reader.report(key if value.is_empty else value, "`keep` is `true` or `false`")
    return _TRUTH.get(value.text, False)
