"""The values of an element's attributes, as far as a policy's tests tell them apart."""

from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cache
from itertools import product
from math import prod
from typing import NamedTuple

from xaclint.files import limits
from xaclint.operations.budget import BudgetSpentError
from xaclint.policy.globs import glob_matches
from xaclint.policy.paths import Comparison, Label
from xaclint.schema.model import Attribute, Element

NO_LABEL: Label = frozenset()


class Choice(NamedTuple):
    """A class of values of one attribute, on all of which the same comparisons hold."""

    holds: Label
    values: tuple[str | None, ...]
    """One of them, or two if the class has more than one. None stands for leaving it out."""


class TestedAttribute(NamedTuple):
    attribute: Attribute
    choices: tuple[Choice, ...]
    """The first is what the attribute has when nothing is written, if it may be left out."""


Setting = tuple[Choice, ...]
"""A choice for each of an element's tested attributes."""
Choices = tuple[tuple[Choice, ...], ...]
"""All the choices for each of them."""


class SingleChange(NamedTuple):
    """A `set` of one tested attribute, from one setting to one class of values."""

    attribute: int
    before: Setting
    values: list[str | None]
    """Those of the class that differ from the value before."""
    old_label: Label
    new_label: Label


def label_of(setting: Setting) -> Label:
    return NO_LABEL.union(*(choice.holds for choice in setting))


def fits(pattern: str, attribute: str) -> bool:
    """Whether a test's name or glob is about an attribute."""
    # To XPath a namespace declaration is no attribute, so `@*` does not find one.
    if attribute.partition(":")[0] == "xmlns" and not pattern.startswith("xmlns"):
        return False
    return glob_matches(pattern, attribute)


class Labels:
    """`comparisons` gives those that paths make on the elements of a name."""

    def __init__(self, comparisons: Callable[[str], Collection[Comparison]]):
        self._comparisons = comparisons
        self._tested: dict[str, tuple[TestedAttribute, ...]] = {}
        self._choices: dict[object, tuple[Choice, ...]] = {}
        # Many elements have the same attributes, and so the same settings.
        self._fits = cache(fits)
        self._settings = cache(_settings)
        self._single_changes = cache(_single_changes)
        self._labels: dict[str, list[Label]] = {}

    def tested(self, element: Element) -> tuple[TestedAttribute, ...]:
        if element.key not in self._tested:
            self._tested[element.key] = tuple(self._find_tested(element))
        return self._tested[element.key]

    def _find_tested(self, element: Element) -> Iterator[TestedAttribute]:
        comparisons = self._comparisons(element.name)
        if not comparisons:
            return
        for attribute in element.attributes:
            own = sorted(each for each in comparisons if self._fits(each.attribute, attribute.name))
            if not own:
                continue
            # A glob such as `@on*` tests hundreds of attributes that differ only in name.
            kind = (attribute.required, attribute.default, attribute.fixed, attribute.domain)
            case = (kind, attribute.values, *own)
            if case not in self._choices:
                self._choices[case] = _choices(attribute, own)
            yield TestedAttribute(attribute, self._choices[case])

    def of(self, element: Element) -> list[Label]:
        """Every label that an element of this type can have, the plainest first."""
        if element.key not in self._labels:
            self._labels[element.key] = list(map(label_of, self.settings(element)))
        return self._labels[element.key]

    def settings(self, element: Element, varied: Collection[int] = ()) -> list[Setting]:
        """Each combination of choices for the `varied` attributes, which are given by their index.

        Each comes with one setting of the others for each label that those can give. Raises
        `BudgetSpentError` past the limit.
        """
        return self._settings(self._choices_of(element), tuple(varied))

    def single_changes(self, element: Element) -> list[SingleChange]:
        """For each tested attribute, every way in which setting it can change the label, or not."""
        return self._single_changes(self._choices_of(element))

    def _choices_of(self, element: Element) -> Choices:
        return tuple(each.choices for each in self.tested(element))


def _settings(choices: Choices, varied: Collection[int]) -> list[Setting]:
    others = _one_for_each_label(choices, varied)
    check_count(len(others) * prod(len(choices[index]) for index in varied))
    settings: list[Setting] = []
    for other in others:
        options: list[Iterable[Choice]] = [[choice] for choice in other]
        for index in varied:
            options[index] = choices[index]
        settings += product(*options)
    return settings


def _single_changes(choices: Choices) -> list[SingleChange]:
    found = []
    for index, own in enumerate(choices):
        for before in _settings(choices, [index]):
            for choice in own:
                values = [value for value in choice.values if value != before[index].values[0]]
                if values:
                    after = (*before[:index], choice, *before[index + 1 :])
                    labels = (label_of(before), label_of(after))
                    found.append(SingleChange(index, before, values, *labels))
    return found


def _one_for_each_label(choices: Choices, skipped: Collection[int]) -> Collection[Setting]:
    """A comparison holds if it holds on any attribute, so labels can be built up one at a time."""
    found: dict[Label, Setting] = {NO_LABEL: ()}
    for index, own in enumerate(choices):
        longer: dict[Label, Setting] = {}
        for label, setting in found.items():
            if index in skipped:
                longer[label] = (*setting, own[0])
                continue
            for choice in own:
                longer.setdefault(label | choice.holds, (*setting, choice))
        found = longer
        check_count(len(found))
    return found.values()


def check_count(settings: int) -> None:
    if settings > limits.ELEMENT_SETTINGS:
        limit = f"{limits.ELEMENT_SETTINGS:,} combinations of tested attributes on one element"
        raise BudgetSpentError(limit)


def _choices(attribute: Attribute, comparisons: list[Comparison]) -> tuple[Choice, ...]:
    classes: dict[Label, list[str | None]] = {}
    for value in _telling_values(attribute, comparisons):
        label = frozenset(each for each in comparisons if holds(each, attribute, value))
        classes.setdefault(label, []).append(value)
    return tuple(Choice(holds, tuple(values[:2])) for holds, values in classes.items())


def _telling_values(attribute: Attribute, comparisons: list[Comparison]) -> list[str | None]:
    """Values that show every class. A value too many could cause an alarm, but never a pass."""
    from xaclint.schema.domains import as_tested, normalized, other_values, spelling

    values: list[str | None] = []
    if attribute.default is not None:
        values.append(normalized(attribute, attribute.default))
        if attribute.fixed:
            return values
    elif not attribute.required:
        values.append(None)
    spelled = [each.value for each in comparisons if each.operator]
    values += other_values(attribute, {*spelled, *filter(None, values)})
    known = {as_tested(attribute, value) for value in values if value is not None}
    for text in spelled:
        value = spelling(attribute, text)
        if value is not None and as_tested(attribute, value) not in known:
            known.add(as_tested(attribute, value))
            values.append(value)
    return values


def holds(comparison: Comparison, attribute: Attribute, value: str | None) -> bool:
    from xaclint.schema.domains import as_tested

    if value is None:
        return False
    if not comparison.operator:
        return True
    is_equal = as_tested(attribute, value) == as_tested(attribute, comparison.value)
    return is_equal == (comparison.operator == "=")
