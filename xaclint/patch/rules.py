"""A set of operations as a few short rules."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from xaclint.files.source import Source
from xaclint.operations.bits import EMPTY, Mask, members
from xaclint.operations.names import TOP, Place
from xaclint.operations.sets import Operations, subtract, unite
from xaclint.operations.type_graph import TypeGraph
from xaclint.patch import boxes
from xaclint.patch.boxes import EXCEPT_FACTOR, RULE_COST, WILDCARD_COST, Box, Shape
from xaclint.patch.relations import ATOMIC_VERBS, Relations, View
from xaclint.patch.render import Style, Value, flow_words
from xaclint.policy.matching import match_names
from xaclint.policy.model import Rule, Verb, Word

ANY = ("*",)
# Past this many rules nobody reads the result, so a second attempt is not worth its time.
_UNREADABLE = 100


class RuleText(NamedTuple):
    """A rule that is yet to be written. An empty field is left out."""

    verb: Verb
    names: tuple[str, ...] = ANY
    parents: tuple[str, ...] = ()
    replacements: tuple[str, ...] = ()
    exceptions: "tuple[RuleText, ...]" = ()
    under: tuple[str, ...] = ()

    def __str__(self) -> str:
        return " ".join(flow_words(self.value(), Style()))

    def value(self) -> dict[str, Value]:
        """The rule as YAML data."""
        fields = {self.verb: self.names, "with": self.replacements, "in": self.parents}
        fields["under"] = self.under
        value: dict[str, Value] = {}
        for key, names in fields.items():
            if len(names) == 1:
                value[key] = names[0]
            elif names:
                value[key] = names
        if self.exceptions:
            value["except"] = [each.value() for each in self.exceptions]
        return value

    def with_subjects(self, subjects: tuple[str, ...]) -> "RuleText":
        if self.verb in ("edit", "all"):
            return self._replace(names=subjects)
        return self._replace(parents=subjects)

    def operations(self, graph: TypeGraph) -> Operations:
        """What a rule with no paths matches, in the schema's own graph."""
        excepted = unite(each.operations(graph) for each in self.exceptions)
        return subtract(match_names(graph, self._rule()), excepted)

    def _rule(self) -> Rule:
        nowhere = Source(Path("/")).span()
        names, parents, replacements = (
            tuple(Word(text, nowhere) for text in field)
            for field in (self.names, self.parents, self.replacements)
        )
        return Rule(self.verb, names, nowhere, parents, replacements)


def compress(graph: TypeGraph, wanted: Operations, spare: Operations) -> list[RuleText]:
    """Rules for all of `wanted` and nothing outside `wanted` and `spare`.

    To keep an operation from being spelled out, leave it out of both.
    """
    avoided = subtract(graph.valid, unite([wanted, spare]))
    relations = Relations(graph)
    if Place(TOP) in wanted:
        # No glob allows a step in `/`, so those get rules of their own, which spell it.
        in_top = {Place(TOP): wanted[Place(TOP)]}
        own_rules = _by_verb(relations, in_top, subtract(graph.valid, in_top))
        others = compress(graph, subtract(wanted, in_top), unite([spare, in_top]))
        return [*(rule.with_subjects((TOP,)) for rule in own_rules), *others]
    best = _by_verb(relations, wanted, avoided)
    if not 1 < len(best) < _UNREADABLE:
        return best
    whole = []
    nearly_whole = []
    for place in sorted(wanted):
        if place not in avoided:
            whole.append(place)
        if wanted[place].bit_count() > avoided.get(place, EMPTY).bit_count():
            nearly_whole.append(place)
    for places in dict.fromkeys([tuple(whole), tuple(nearly_whole)]):
        if places:
            best = min(best, _with_all(relations, places, wanted, avoided), key=_cost)
    return best


def _with_all(
    relations: Relations, places: tuple[Place, ...], wanted: Operations, avoided: Operations
) -> list[RuleText]:
    """One `all` rule for these elements, and rules by verb for the others."""
    wanted_inside = {place: wanted[place] for place in places}
    avoided_inside = {place: avoided[place] for place in places if place in avoided}
    holes = tuple(_by_verb(relations, avoided_inside, wanted_inside))
    listed = RuleText("all", tuple(place.name for place in places), exceptions=holes)
    others = tuple(sorted(place.name for place in avoided if place not in wanted_inside))
    if others:
        holes = (RuleText("all", others), *holes)
    rule = min(listed, RuleText("all", exceptions=holes), key=lambda each: _cost([each]))
    rest = subtract(wanted, rule.operations(relations.graph))
    return [rule, *_by_verb(relations, rest, avoided)]


def _by_verb(relations: Relations, wanted: Operations, avoided: Operations) -> list[RuleText]:
    rules: list[RuleText] = []
    for verb in ATOMIC_VERBS:
        views = relations.views(verb, wanted, avoided)
        covers = [(boxes.cover(view.relation), view) for view in views]
        if covers:
            shapes, view = min(covers, key=lambda cover: boxes.cost(cover[0]))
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
        if not field or side == -1:
            continue
        vocabulary = relations.vocabulary(verb, field)
        # A negative side is a wildcard, less the names of its zero bits.
        numbers = Mask[int](max(side, ~side))
        names = tuple(vocabulary[at] for at in members(numbers))
        if side > 0:
            listed[field] = names
        else:
            exceptions.append(_from_fields(verb, {field: names}))
    return _from_fields(verb, listed, exceptions)


def _from_fields(
    verb: Verb, fields: dict[str, tuple[str, ...]], exceptions: Sequence[RuleText] = ()
) -> RuleText:
    parents, replacements = fields.get("parents", ()), fields.get("replacements", ())
    return RuleText(verb, fields.get("names", ANY), parents, replacements, tuple(exceptions))


def _cost(rules: Iterable[RuleText]) -> float:
    """What a reader pays for these rules, counted in names."""
    total = 0.0
    for rule in rules:
        total += RULE_COST + len(rule.names) + len(rule.parents) + len(rule.replacements)
        total += WILDCARD_COST * _wildcards(rule) + EXCEPT_FACTOR * _cost(rule.exceptions)
    return total


def _wildcards(rule: RuleText) -> int:
    """How many of a rule's parts stand for anything."""
    any_name = rule.names == ANY
    any_verb = rule.verb == "all"
    any_parent = rule.verb not in ("all", "edit") and not rule.parents
    any_replacement = rule.verb == "replace" and not rule.replacements
    return sum([any_name, any_verb, any_parent, any_replacement])
