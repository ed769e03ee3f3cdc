"""What rules and guards say at one element. Mistakes in a policy are not looked for."""

from typing import NamedTuple

import yaml

from tests.oracle.paths.xpath import is_under, matches
from tests.oracle.reader import glob_matches, listed

NAME_KEYS = ("insert", "delete", "replace", "with", "set")
PATH_KEYS = ("in", "edit", "all")


class Guard(NamedTuple):
    kind: str  # add or remove
    path: str
    under: tuple
    exceptions: tuple

    def matches(self, element):
        if not matches(self.path, element):
            return False
        if self.under and not any(is_under(path, element) for path in self.under):
            return False
        return not any(matches(path, element) for path in self.exceptions)


class Policy(NamedTuple):
    allow: list  # rules, as YAML gives them
    deny: list
    default: str  # allow, deny or unset
    guards: list

    def status(self, operation, element):
        """The status of an operation that changes this element's children, text or attributes."""
        if any(covers(rule, operation, element) for rule in self.deny):
            return "deny"
        if any(covers(rule, operation, element) for rule in self.allow):
            return "allow"
        return self.default

    def paths(self):
        for rule in self.allow + self.deny:
            yield from _paths_in(rule)
        for guard in self.guards:
            yield from (guard.path, *guard.under, *guard.exceptions)


def read_policy(text):
    fields = yaml.load(text, yaml.BaseLoader)
    guards = [guard for entry in fields.get("never") or () for guard in guards_in(entry)]
    allow, deny = fields.get("allow") or [], fields.get("deny") or []
    return Policy(allow, deny, fields.get("default", "unset"), guards)


def guards_in(entry):
    """The guards of one entry under `never`: one for each of its paths."""
    under = tuple(listed(entry.get("under", [])))
    exceptions = tuple(listed(entry.get("except", [])))
    for kind in ("add", "remove"):
        for path in listed(entry.get(kind, [])):
            yield Guard(kind, path, under, exceptions)


def fields_of(operation):
    """`insert b in a` as {"insert": "b", "in": "a"}."""
    words = operation.split()
    return dict(zip(words[::2], words[1::2], strict=True))


def covers(rule, operation, element):
    names = fields_of(operation)
    for key in (*NAME_KEYS, "edit"):
        if key in rule and key not in names:
            return False
    for key in NAME_KEYS:
        if key in rule and not any(glob_matches(glob, names[key]) for glob in listed(rule[key])):
            return False
    for key in PATH_KEYS:
        if key in rule and not any(matches(path, element) for path in listed(rule[key])):
            return False
    if "under" in rule and not any(is_under(path, element) for path in listed(rule["under"])):
        return False
    return not any(covers(other, operation, element) for other in listed(rule.get("except", [])))


def _paths_in(rule):
    for key in (*PATH_KEYS, "under"):
        yield from listed(rule.get(key, []))
    for exception in listed(rule.get("except", [])):
        yield from _paths_in(exception)
