"""Reads the guards under `never` from their YAML nodes."""

from typing import get_args

from xaclint.policy.model import Guard, GuardVerb
from xaclint.policy.rules import read_reason
from xaclint.policy.tree import Field, YamlNode
from xaclint.policy.values import Fields, ValueReader

GUARD_VERBS: tuple[GuardVerb, ...] = get_args(GuardVerb)
GUARD_KEYS = (*GUARD_VERBS, "under", "except", "reason")
_EXAMPLE = "`- add: script`"


def read_guards(reader: ValueReader, field: Field | None) -> tuple[Guard, ...]:
    """The sound guards."""
    if field is None or field.value.is_empty:
        return ()
    if field.value.kind != "list":
        note = f"help: start each guard with a dash and a space, as in {_EXAMPLE}"
        reader.report_wrong_kind(field.value, "`never` takes a list of guards", note)
        return ()
    return tuple(filter(None, (_guard(reader, field.key, item) for item in field.value.items)))


def _guard(reader: ValueReader, list_key: YamlNode, node: YamlNode) -> Guard | None:
    if node.is_empty:
        reader.report_missing(list_key, node, "a guard")
        return None
    if node.kind != "map":
        note = f"help: say `add` or `remove` before the path, as in {_EXAMPLE}"
        reader.report_wrong_kind(node, "a guard is made of keys and values", note)
        return None
    faults_before = reader.fault_count
    found = reader.fields(node, GUARD_KEYS, "a guard")
    verb = _verb(reader, node, found, has_bad_key=reader.fault_count > faults_before)
    paths = {key: reader.names(found[key], paths=True) for key in found if key != "reason"}
    reason = read_reason(reader, found.get("reason"))
    if verb is None or reader.fault_count > faults_before:
        return None
    under, exceptions = paths.get("under", ()), paths.get("except", ())
    return Guard(verb, paths[verb], reader.span(node), under, exceptions, reason)


def _verb(
    reader: ValueReader, node: YamlNode, found: Fields, *, has_bad_key: bool
) -> GuardVerb | None:
    verbs = [verb for verb in GUARD_VERBS if verb in found]
    if len(verbs) == 1:
        return verbs[0]
    if verbs:
        second = max((found[verb].key for verb in verbs), key=lambda key: key.start)
        note = "help: write a guard for each, led by its own `- `"
        reader.report(second, "a guard has `add` or `remove`, but this one has both", note)
    elif not has_bad_key:
        reader.report(node, "this guard has no verb", "help: add `add` or `remove`")
    return None
