"""A policy from its text, with every error in it."""

import re

from xaclint.files.diagnostics import Diagnostic, InputError, error
from xaclint.files.source import Source, Span
from xaclint.files.wording import suggest
from xaclint.policy.comments import read_ignores
from xaclint.policy.model import FORMAT, Name, Policy
from xaclint.policy.rules import read_rules
from xaclint.policy.tree import Node, fields, parse
from xaclint.policy.values import Fields, Shapes, brief
from xaclint.policy.yaml_errors import note_odd_spaces

POLICY_KEYS = ("xaclint", "schema", "root", "catalog", "default", "allow", "deny")
_START_HELP = f"help: a policy starts with the lines `xaclint: {FORMAT}` and `schema: FILE`"


def read_policy(source: Source) -> tuple[Policy | None, list[Diagnostic]]:
    """Despite errors, the policy holds the sound rules if its `schema` can be told."""
    policy, errors = _read(source)
    return policy, sorted(map(note_odd_spaces, errors), key=lambda fault: fault.span.start)


def _read(source: Source) -> tuple[Policy | None, list[Diagnostic]]:
    root, errors = parse(source)
    if root is None:
        empty = error("policy-syntax", "the policy is empty", source.span(), _START_HELP)
        return None, errors or [empty]
    shapes = Shapes(source)
    try:
        policy = _policy(shapes, root)
    except InputError as refusal:
        return None, [*errors, *shapes.errors, *refusal.diagnostics]
    errors += shapes.errors
    ignores, malformed = read_ignores(source, root, _targets(policy, root) if policy else [])
    return policy._replace(ignores=tuple(ignores)) if policy else None, errors + malformed


def _policy(shapes: Shapes, root: Node) -> Policy | None:
    if root.kind != "map":
        shapes.wrong(_first_line(shapes, root), "a policy is made of keys and values", _START_HELP)
        return None
    if not _check_format(shapes, root):
        return None
    found = shapes.fields(root, POLICY_KEYS, "a policy")
    schema = _schema(shapes, root, found)
    roots = shapes.names(*found["root"]) if "root" in found else ()
    catalogs = shapes.texts(*found["catalog"], "a path") if "catalog" in found else ()
    default = _default(shapes, *found["default"]) if "default" in found else None
    allow = read_rules(shapes, *found["allow"]) if "allow" in found else ()
    deny = read_rules(shapes, *found["deny"]) if "deny" in found else ()
    return Policy(shapes.source, schema, roots, catalogs, default, allow, deny) if schema else None


def _check_format(shapes: Shapes, root: Node) -> bool:
    """Whether to read on: the keys of a newer format would only give false errors."""
    found = fields(root)
    if "xaclint" not in found:
        message = "the policy has no `xaclint` key to give its format version"
        shapes.fail(_first_line(shapes, root), message, f"help: add the line `xaclint: {FORMAT}`")
        return True
    key, value = found["xaclint"]
    if value.text == str(FORMAT):
        return True
    if re.fullmatch(r"[0-9]{1,9}(\.[0-9]+)?", value.text) and float(value.text) > FORMAT:
        message = (
            f"the policy is in format {brief(value.text)}, but this xaclint reads format {FORMAT}"
        )
        shapes.fail(value, message, "help: upgrade xaclint to a newer release")
        return False
    message = "`xaclint` takes the version of the policy format, a whole number"
    shapes.fail(key if value.is_empty else value, message, f"help: write `xaclint: {FORMAT}`")
    return True


def _schema(shapes: Shapes, root: Node, found: Fields) -> Name | None:
    if "schema" in found:
        return shapes.text(*found["schema"], "a path")
    note = "help: add `schema: FILE`, the path of a DTD or XSD from this file's folder"
    shapes.fail(_first_line(shapes, root), "the policy has no `schema` key", note)
    return None


def _default(shapes: Shapes, key: Node, value: Node) -> Name | None:
    default = shapes.text(key, value, "`deny` or `allow`")
    if default and default.text not in ("deny", "allow"):
        hint = suggest(default.text, ("deny", "allow"))
        message = f"`default` is `deny` or `allow`, not `{brief(default.text)}`{hint}"
        shapes.fail(value, message, "help: for a partial policy, leave `default` out")
        return None
    return default


def _targets(policy: Policy, root: Node) -> list[tuple[int, Span]]:
    """What an ignore comment can be on, each with the offset where its lines start."""
    targets = [(rule.span.start, rule.span) for rule in (*policy.allow, *policy.deny)]
    if policy.default:
        targets.append((fields(root)["default"][0].start, policy.default.span))
    return list(dict.fromkeys(targets))


def _first_line(shapes: Shapes, node: Node) -> Node:
    line, column = shapes.source.position(node.start)
    return node._replace(end=min(node.end, node.start + len(shapes.source.line(line)) - column + 1))
