"""A set of operations as a few short rules."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from xaclint.files.source import Source
from xaclint.operations.bits import members
from xaclint.operations.sets import Operations, subtract, unite
from xaclint.operations.space import Space
from xaclint.patch import boxes
from xaclint.patch.boxes import EXCEPT_FACTOR, RULE_COST, WILDCARD_COST, Box, Shape
from xaclint.patch.relations import ATOMIC_VERBS, Relations, View
from xaclint.patch.render import Style, Value, flow_words
from xaclint.policy.matching import match
from xaclint.policy.model import Name, Rule, Verb

_ANY = ("*",)
# Past this many rules nobody reads the result, so a second attempt is not worth its time.
_UNREADABLE = 100


class RuleText(NamedTuple):
    """A rule that is yet to be written. An empty field is left out."""

    verb: Verb
    names: tuple[str, ...] = _ANY
    parents: tuple[str, ...] = ()
    replacements: tuple[str, ...] = ()
    exceptions: "tuple[RuleText, ...]" = ()

    def __str__(self) -> str:
        return " ".join(flow_words(self.value(), Style()))

    def value(self) -> dict[str, Value]:
        """The rule as YAML data."""
        fields = {self.verb: self.names, "with": self.replacements, "in": self.parents}
        value: dict[str, Value] = {
            key: names[0] if len(names) == 1 else names for key, names in fields.items() if names
        }
        if self.exceptions:
            value["except"] = [each.value() for each in self.exceptions]
        return value

    def operations(self, space: Space) -> Operations:
        return match(space, self._rule())

    def _rule(self) -> Rule:
        nowhere = Source(Path("/")).span()
        names, parents, replacements = (
            tuple(Name(text, nowhere) for text in field)
            for field in (self.names, self.parents, self.replacements)
        )
        exceptions = tuple(each._rule() for each in self.exceptions)
        return Rule(self.verb, names, nowhere, parents, replacements, exceptions)


def compress(space: Space, wanted: Operations, spare: Operations) -> list[RuleText]:
    """Rules for all of `wanted` and nothing outside `wanted` and `spare`.

    To keep an operation from being spelled out, leave it out of both.
    """
    avoided = subtract(space.valid, unite([wanted, spare]))
    relations = Relations(space)
    best = _by_verb(relations, wanted, avoided)
    if not 1 < len(best) < _UNREADABLE:
        return best
    whole = [name for name in sorted(wanted) if name not in avoided]
    nearly = [n for n in sorted(wanted) if wanted[n].bit_count() > avoided.get(n, 0).bit_count()]
    for names in dict.fromkeys([tuple(whole), tuple(nearly)]):
        if names:
            best = min(best, _with_all(relations, names, wanted, avoided), key=_cost)
    return best


def _with_all(
    relations: Relations, names: tuple[str, ...], wanted: Operations, avoided: Operations
) -> list[RuleText]:
    """One `all` rule for these elements, and rules by verb for the others."""
    inside = {name: wanted[name] for name in names}
    holes = _by_verb(relations, {n: avoided[n] for n in names if n in avoided}, inside)
    others = tuple(sorted(avoided.keys() - inside.keys()))
    listed = RuleText("all", names, exceptions=tuple(holes))
    wild = RuleText("all", exceptions=(RuleText("all", others), *holes) if others else tuple(holes))
    rule = min(listed, wild, key=lambda each: _cost([each]))
    return [rule, *_by_verb(relations, subtract(wanted, rule.operations(relations.space)), avoided)]


def _by_verb(relations: Relations, wanted: Operations, avoided: Operations) -> list[RuleText]:
    rules: list[RuleText] = []
    for verb in ATOMIC_VERBS:
        covers = [(boxes.cover(v.relation), v) for v in relations.views(verb, wanted, avoided)]
        if covers:
            shapes, view = min(covers, key=lambda each: boxes.cost(each[0]))
            rules += [_from_shape(relations, verb, view, shape) for shape in shapes]
    return rules


def _from_shape(relations: Relations, verb: Verb, view: View, shape: Shape) -> RuleText:
    rule = _from_box(relations, verb, view, shape.box)
    holes = [_from_box(relations, verb, view, hole) for hole in shape.holes]
    return rule._replace(exceptions=(*rule.exceptions, *holes))


def _from_box(relations: Relations, verb: Verb, view: View, box: Box) -> RuleText:
    listed: dict[str, tuple[str, ...]] = {}
    exceptions = []
    for field, side in zip(view.fields, box, strict=True):
        if field and side != -1:
            vocabulary = relations.vocabulary(verb, field)
            names = tuple(vocabulary[at] for at in members(side if side > 0 else ~side))
            if side > 0:
                listed[field] = names
            else:
                exceptions.append(_from_fields(verb, {field: names}))
    return _from_fields(verb, listed, exceptions)


def _from_fields(
    verb: Verb, fields: dict[str, tuple[str, ...]], exceptions: Sequence[RuleText] = ()
) -> RuleText:
    parents, replacements = fields.get("parents", ()), fields.get("replacements", ())
    return RuleText(verb, fields.get("names", _ANY), parents, replacements, tuple(exceptions))


def _cost(rules: Iterable[RuleText]) -> float:
    total = 0.0
    for verb, names, parents, replacements, exceptions in rules:
        wildcards = (
            (names == _ANY)
            + (verb == "all")
            + (verb not in ("all", "edit") and not parents)
            + (verb == "replace" and not replacements)
        )
        total += RULE_COST + WILDCARD_COST * wildcards + EXCEPT_FACTOR * _cost(exceptions)
        total += len(names) + len(parents) + len(replacements)
    return total
