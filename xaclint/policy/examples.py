"""Places as people see them: by the path of an example."""

from collections.abc import Sequence
from itertools import pairwise

from xaclint.operations.names import Place
from xaclint.operations.type_graph import ElementType
from xaclint.policy.facts import DOCUMENT, Facts
from xaclint.policy.joint import overlaps
from xaclint.policy.labels import fits
from xaclint.policy.model import Policy, Rule, Word
from xaclint.policy.paths import Comparison, ElementPath, Label, PathStep, Test
from xaclint.policy.places import Places
from xaclint.policy.scopes import Scopes


def example_path(
    places: Places, line: Sequence[ElementType], rule: Rule | None = None
) -> ElementPath:
    """The path of a line of descent from a root, with the tests that one rule, or any, goes by."""
    deciding = places.scopes.needs(rule) if rule else places.scopes.rule_facts
    facts = [DOCUMENT, *(places.facts[each.place.context] for each in line)]
    steps = []
    for element_type, (parent, own) in zip(line, pairwise(facts), strict=True):
        tests = _deciding_tests(places, element_type, parent, own, deciding)
        steps.append(PathStep(element_type.name, tests, direct=True))
    return ElementPath(tuple(steps))


def _deciding_tests(
    places: Places, element_type: ElementType, parent: Facts, own: Facts, deciding: Facts
) -> tuple[Test, ...]:
    """Few tests that an element of this type passes, and that put it in its place."""
    fitting: list[Label] = []
    others: list[Label] = []
    for label in places.labels.of(element_type.element):
        facts = places.after(parent, element_type.name, label)
        if facts == own:
            fitting.append(label)
        elif (facts ^ own) & deciding:
            others.append(label)
    comparisons = sorted(places.scopes.automaton.comparisons(element_type.name))
    tests = [Test(each, negated=each not in fitting[0]) for each in comparisons]
    # The negated tests are tried for dropping first, since they are harder to read.
    for test in sorted(tests, key=lambda test: not test.negated):
        fewer = [each for each in tests if each != test]
        if not any(all(each.holds(label) for each in fewer) for label in others):
            tests = fewer
    return tuple(_plainer(places, element_type, test) for test in tests)


def _plainer(places: Places, element_type: ElementType, test: Test) -> Test:
    """`@x` for `@x!='v'`, where a glob has brought in a value that this element cannot have."""
    from xaclint.schema.domains import spelling

    comparison = test.comparison
    if comparison.operator != "!=":
        return test
    for attribute, _ in places.labels.tested(element_type.element):
        is_tested = fits(comparison.attribute, attribute.name)
        if is_tested and spelling(attribute, comparison.value) is not None:
            return test
    return test._replace(comparison=Comparison(comparison.attribute))


def places_at(places: Places, policy: Policy, word: Word) -> set[Place]:
    """The places that hold an element which matches a path. It need not be one of the policy's."""
    asking = policy._replace(allow=(Rule("all", (word,), word.span),), deny=(), never=())
    probe = Places(places.base, Scopes(asking))
    return {each.first for each in overlaps(places, probe) if probe.matches(word, each.second)}
