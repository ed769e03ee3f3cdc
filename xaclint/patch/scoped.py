"""A set of operations in places, as rules in the policy's own paths."""

from typing import NamedTuple

from xaclint.operations.bits import EMPTY
from xaclint.operations.names import ElementName, Place
from xaclint.operations.sets import Operations, by_name, intersect, subtract, unite
from xaclint.patch.rules import ANY, RuleText, compress
from xaclint.policy.facts import Fact
from xaclint.policy.globs import is_glob
from xaclint.policy.labels import fits
from xaclint.policy.paths import Comparison, ElementPath, Test
from xaclint.policy.places import Places
from xaclint.policy.selectors import EVERYWHERE, Selector, facts_in, select
from xaclint.schema.domains import spelling


class Scope(NamedTuple):
    """What the rules for one selector must match and may match, by name."""

    selector: Selector
    wanted: Operations
    spare: Operations


def scopes_of(places: Places, wanted: Operations, spare: Operations) -> list[Scope]:
    """Scopes for all of `wanted` and nothing outside `wanted` and `spare`."""
    if not places.has_paths:
        return [Scope(EVERYWHERE, wanted, spare)]
    avoided = subtract(places.graph.valid, unite([wanted, spare]))
    scopes = []
    for selector, masks in select(places, wanted, avoided).items():
        within = {
            place: mask for place, mask in avoided.items() if selector.may_hold(places, place)
        }
        scopes.append(Scope(selector, masks, subtract(places.base.valid, by_name(within))))
    return scopes


class Written(NamedTuple):
    rules: list[RuleText]
    operations: Operations
    """What the rules are sure to match."""


def write_scope(places: Places, scope: Scope) -> Written:
    rules = compress(places.base, scope.wanted, scope.spare)
    if not places.has_paths:
        return Written(rules, unite(rule.operations(places.base) for rule in rules))
    matched = unite(rule.operations(places.base) for rule in rules)
    operations = {}
    for place, valid in places.graph.valid.items():
        mask = matched.get(Place(place.name), EMPTY) & valid
        if mask and scope.selector.surely_holds(places, place):
            operations[place] = mask
    return Written([_limited(places, rule, scope) for rule in rules], operations)


def write_rules(places: Places, wanted: Operations, spare: Operations) -> Written:
    parts = [write_scope(places, scope) for scope in scopes_of(places, wanted, spare)]
    rules = [rule for part in parts for rule in part.rules]
    return Written(rules, unite(part.operations for part in parts))


def _limited(places: Places, rule: RuleText, scope: Scope) -> RuleText:
    """A rule by name, limited to a selector's places."""
    selector = scope.selector
    exceptions = list(rule.exceptions)
    limited = rule
    has_path = False
    for fact in facts_in(places, selector.holding):
        if fact.kind == "under" and not limited.under:
            limited = limited._replace(under=tuple(map(str, fact.paths)))
        elif fact.kind == "at" and not has_path:
            limited = limited.with_subjects(_subjects(places, rule, fact.paths[0], scope))
            has_path = True
        else:
            # A rule has room for one of each kind. A further one is said by a double negative.
            exceptions.append(RuleText("all", exceptions=(_everything(fact),)))
    for fact in _failing_facts(places, rule, selector):
        if not has_path and (opposite := _opposite(places, rule, fact)):
            limited = limited.with_subjects((str(opposite),))
            has_path = True
        else:
            exceptions.append(_everything(fact))
    return limited._replace(exceptions=tuple(exceptions))


def _opposite(places: Places, rule: RuleText, fact: Fact) -> ElementPath | None:
    """`a[not(@x)]`, if the fact is `a[@x]` and the rule is about `a` alone."""
    (step, *others), subjects = fact.paths[0].steps, rule.operations(places.base)
    if fact.kind != "at" or others or step.direct or len(step.tests) != 1:
        return None
    if list(subjects) != [Place(ElementName(step.name))]:
        return None
    (test,) = step.tests
    return ElementPath((step._replace(tests=(Test(test.comparison, not test.negated),)),))


def _everything(fact: Fact) -> RuleText:
    """The rule for every operation in the places where a fact holds."""
    paths = tuple(map(str, fact.paths))
    if fact.kind == "under":
        return RuleText("all", under=paths)
    return RuleText("all", paths)


def _failing_facts(places: Places, rule: RuleText, selector: Selector) -> list[Fact]:
    """Those of the facts that must not hold which would take something out of this rule."""
    names = {place.name for place in rule.operations(places.base)}
    left = [place for name in names for place in places.graph.places_named[name]]
    left = [place for place in left if Selector(selector.holding).may_hold(places, place)]
    needed = []
    for fact in facts_in(places, selector.failing):
        lacking = Selector(failing=places.scopes.bit(fact))
        fewer = [place for place in left if lacking.surely_holds(places, place)]
        if len(fewer) < len(left):
            needed.append(fact)
        left = [place for place in left if lacking.may_hold(places, place)]
    return needed


def _subjects(places: Places, rule: RuleText, path: ElementPath, scope: Scope) -> tuple[str, ...]:
    """Paths for the elements that have a rule's names and match `path`."""
    on_any_name = rule.with_subjects(ANY).operations(places.base)
    if not is_glob(path.last.name) or not subtract(on_any_name, unite([scope.wanted, scope.spare])):
        return (str(path),)
    wanted = intersect(rule.operations(places.base), scope.wanted)
    return tuple(str(_for_name(places, path, place.name)) for place in sorted(wanted))


def _for_name(places: Places, path: ElementPath, name: ElementName) -> ElementPath:
    """A path whose last step is a glob, narrowed to one name.

    Under a glob a test may be about an attribute or a value that only other names have. For this
    name that would be an error, so such a test is put more simply.
    """
    elements = [each.element for each in places.base.types_named(name)]
    attributes = [attribute for element in elements for attribute in element.attributes]
    tests = []
    for test in path.last.tests:
        attribute, operator, value = test.comparison
        own = [each for each in attributes if fits(attribute, each.name)]
        if own and (not operator or any(spelling(each, value) is not None for each in own)):
            tests.append(test)
        elif own and operator == "!=":
            tests.append(Test(Comparison(attribute), test.negated))
    last = path.last._replace(name=name, tests=tuple(tests))
    return ElementPath((*path.steps[:-1], last))
