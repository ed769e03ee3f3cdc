"""Reads a policy from its text, and finds every error in it."""

import re

from xaclint.files.diagnostics import Diagnostic, InputError, error
from xaclint.files.source import Source
from xaclint.files.wording import suggest
from xaclint.policy.comments import IgnoreTarget, read_ignores
from xaclint.policy.model import FORMAT, Policy, Word
from xaclint.policy.never import read_guards
from xaclint.policy.role_keys import read_file_patterns, read_members
from xaclint.policy.rules import read_rules
from xaclint.policy.tree import Field, YamlNode, fields, parse
from xaclint.policy.values import Fields, ValueReader, brief
from xaclint.policy.yaml_errors import note_odd_spaces

POLICY_KEYS = (
    *("xaclint", "schema", "root", "catalog"),
    *("documents", "members", "other-files"),
    *("default", "allow", "deny", "never"),
)
_START_HELP = f"help: a policy starts with the lines `xaclint: {FORMAT}` and `schema: FILE`"
_VERSION = re.compile(r"[0-9]{1,9}(\.[0-9]+)?")


def read_policy(source: Source) -> tuple[Policy | None, list[Diagnostic]]:
    """A policy and its errors, in the order of the file.

    Despite errors there is a policy, of the sound rules, as long as its `schema` can be told.
    """
    policy, errors = _read(source)
    errors = [note_odd_spaces(fault) for fault in errors]
    return policy, sorted(errors, key=lambda fault: fault.span.start)


def _read(source: Source) -> tuple[Policy | None, list[Diagnostic]]:
    root, errors = parse(source)
    if root is None:
        empty = error("policy-syntax", "the policy is empty", source.span(), _START_HELP)
        return None, errors or [empty]
    reader = ValueReader(source)
    try:
        policy = _policy(reader, root)
    except InputError as refusal:
        return None, [*errors, *reader.errors, *refusal.diagnostics]
    errors += reader.errors
    targets = _ignore_targets(policy, root) if policy else []
    ignores, comment_errors = read_ignores(source, root, targets)
    errors += comment_errors
    if policy is None:
        return None, errors
    return policy._replace(ignores=tuple(ignores)), errors


def _policy(reader: ValueReader, root: YamlNode) -> Policy | None:
    if root.kind != "map":
        start = _first_line(reader.source, root)
        reader.report_wrong_kind(start, "a policy is made of keys and values", _START_HELP)
        return None
    if not _check_format(reader, root):
        return None
    found = reader.fields(root, POLICY_KEYS, "a policy")
    # Every key is read even with no schema, so that one run shows all the errors.
    schema = _schema(reader, root, found)
    roots = reader.names(found["root"]) if "root" in found else ()
    catalogs = reader.texts(found["catalog"], "a path") if "catalog" in found else ()
    default = _default(reader, found.get("default"))
    allow = read_rules(reader, found.get("allow"))
    deny = read_rules(reader, found.get("deny"))
    never = read_guards(reader, found.get("never"))
    documents = read_file_patterns(reader, found.get("documents"))
    members = read_members(reader, found.get("members"))
    other_files = read_file_patterns(reader, found.get("other-files"))
    if schema is None:
        return None
    policy = Policy(reader.source, schema, roots, catalogs, default, allow, deny, never)
    return policy._replace(documents=documents, members=members, other_files=other_files)


def _check_format(reader: ValueReader, root: YamlNode) -> bool:
    """Checks the format version, and says whether to read on."""
    field = fields(root).get("xaclint")
    if field is None:
        message = "the policy has no `xaclint` key to give its format version"
        note = f"help: add the line `xaclint: {FORMAT}`"
        reader.report(_first_line(reader.source, root), message, note)
        return True
    version = field.value.text
    if version == str(FORMAT):
        return True
    if _VERSION.fullmatch(version) and float(version) > FORMAT:
        message = (
            f"the policy is in format {brief(version)}, but this xaclint reads format {FORMAT}"
        )
        reader.report(field.value, message, "help: upgrade xaclint to a newer release")
        # The keys of a newer format would only give false errors.
        return False
    message = "`xaclint` takes the version of the policy format, a whole number"
    at = field.key if field.value.is_empty else field.value
    reader.report(at, message, f"help: write `xaclint: {FORMAT}`")
    return True


def _schema(reader: ValueReader, root: YamlNode, found: Fields) -> Word | None:
    field = found.get("schema")
    if field is None:
        note = "help: add `schema: FILE`, the path of a DTD or XSD from this file's folder"
        reader.report(_first_line(reader.source, root), "the policy has no `schema` key", note)
        return None
    return reader.text(field.key, field.value, "a path")


def _default(reader: ValueReader, field: Field | None) -> Word | None:
    if field is None:
        return None
    default = reader.text(field.key, field.value, "`deny` or `allow`")
    if default is None or default.text in ("deny", "allow"):
        return default
    hint = suggest(default.text, ("deny", "allow"))
    message = f"`default` is `deny` or `allow`, not `{brief(default.text)}`{hint}"
    reader.report(field.value, message, "help: for a partial policy, leave `default` out")
    return None


def _ignore_targets(policy: Policy, root: YamlNode) -> list[IgnoreTarget]:
    rules = (*policy.allow, *policy.deny)
    targets = [IgnoreTarget(rule.span.start, rule.span) for rule in rules]
    if policy.default:
        key = fields(root)["default"].key
        targets.append(IgnoreTarget(key.start, policy.default.span))
    # An alias of a whole list repeats its rules, spans and all.
    return list(dict.fromkeys(targets))


def _first_line(source: Source, node: YamlNode) -> YamlNode:
    """The node cut off at the end of its first line, so that an error underlines no more."""
    line, _ = source.position(node.start)
    line_end = source.line_starts[line - 1] + len(source.line(line))
    return node._replace(end=min(node.end, line_end))
