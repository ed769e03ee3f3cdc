"""The guards that follow from a deny rule, in the rule's own names and paths.

These are only candidates. Whether some of them uphold the rule is found by analysing the policy.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from xaclint.operations.sets import Operations
from xaclint.policy.fields import fields_of, unused_names, with_field
from xaclint.policy.globs import glob_matches
from xaclint.policy.lint_guards import allowed_change
from xaclint.policy.model import GuardVerb, Rule, Word
from xaclint.policy.paths import Comparison, ElementPath, PathStep, Test, plain_path
from xaclint.policy.permissions import Permissions
from xaclint.schema.model import Attribute

_ANY_ELEMENT = plain_path("*")
_MOST_PATHS = 8


class NewGuard(NamedTuple):
    """One path of a guard that is not in the policy yet."""

    verb: GuardVerb
    path: ElementPath
    rule: Rule
    """The deny rule that it is to uphold."""
    under: tuple[ElementPath, ...] = ()
    exceptions: tuple[ElementPath, ...] = ()


Choice = tuple[NewGuard, ...]


class Candidates:
    """The guards for some of one rule's operations. Names that stand for none are left out."""

    def __init__(self, permissions: Permissions, rule: Rule, operations: Operations):
        self._permissions = permissions
        self._operations = operations
        self._rule = self._used = rule
        for field in fields_of(rule):
            if rule.verb != "all" or field.holds_subjects:
                unused = unused_names(permissions.places, rule, field, operations)
                used = [word for word in field.names if word not in unused]
                self._used = with_field(self._used, field.key, used)

    def against_rebuilding(self) -> list[Choice]:
        """The ways to stop changed copies, the most specific first."""
        verb = self._rule.verb
        choices = []
        if verb in ("delete", "replace"):
            choices.append(self._on_children("remove"))
        if verb in ("insert", "replace"):
            choices.append(self._on_children("add"))
        if verb == "set" and not all(each.required for each in self._attributes("*")):
            choices.append(self._on_attributes("add") + self._on_attributes("remove"))
        choices += [self._on_subtrees("remove"), self._on_subjects("remove")]
        return list(filter(None, choices))

    def against_carrying(self, verb: GuardVerb) -> Choice:
        """The guards after which no step brings in, or takes away, what the operations would."""
        if self._rule.verb == "set":
            return self._on_attributes(verb)
        if self._rule.verb in ("edit", "all"):
            return self._on_subtrees(verb) or self._on_subjects(verb)
        return self._on_children(verb)

    def _on_subjects(self, verb: GuardVerb) -> Choice:
        """`A`, for anything that is denied on `A`."""
        subjects = _paths(self._used.subjects)
        if subjects in ([], [_ANY_ELEMENT]) and not self._rule.under:
            return ()
        whole = [each for each in self._plain_exceptions() if each.verb in ("edit", "all")]
        excepted = [path for each in whole for path in _paths(each.subjects)]
        return self._guards(verb, subjects or [_ANY_ELEMENT], excepted)

    def _on_subtrees(self, verb: GuardVerb) -> Choice:
        """`U`, for a rule about every element under `U`."""
        if _paths(self._used.subjects) not in ([], [_ANY_ELEMENT]):
            return ()
        tops = _paths(self._rule.under)
        return tuple(NewGuard(verb, self._stable(path), self._rule) for path in tops)

    def _on_children(self, verb: GuardVerb) -> Choice:
        """`A/B`, for a `B` that may not come into `A`, or may not go from it."""
        paths = _child_paths(self._used, verb)
        if len(paths) > _MOST_PATHS:
            paths = _child_paths(self._used._replace(parents=()), verb)
        if paths == [_ANY_ELEMENT] and not self._rule.under:
            return ()
        same_verb = [each for each in self._plain_exceptions() if each.verb == self._rule.verb]
        excepted = [path for each in same_verb for path in _child_paths(each, verb)]
        return self._guards(verb, paths, [path for path in excepted if path not in paths])

    def _on_attributes(self, verb: GuardVerb) -> Choice:
        """`A[@x]`, or `A[@x!='its default']`, for an `x` that may not be set."""
        names = [word.text for word in self._used.names]
        if self._rule.exceptions:
            names = sorted({attribute.name for attribute in self._attributes("*")})
        paths = []
        for subject, name in product(_paths(self._used.subjects) or [_ANY_ELEMENT], names):
            attributes = list(self._attributes(subject.last.name, name))
            if attributes:
                paths.append(_with_test(subject, _is_written(name, attributes)))
        if len(paths) > _MOST_PATHS:
            return ()
        on_others = [each for each in self._plain_exceptions() if _covers_all(each, names)]
        return self._guards(verb, paths, [p for each in on_others for p in _paths(each.subjects)])

    def _attributes(self, element: str, name: str = "*") -> Iterator[Attribute]:
        """The attributes that the operations set, where names fit these names or globs."""
        graph = self._permissions.graph
        for place, mask in self._operations.items():
            if not glob_matches(element, place.name):
                continue
            denied = graph.tables[place.name].set_names(mask)
            for element_type in graph.types_at[place]:
                for attribute in element_type.element.attributes:
                    if attribute.name in denied and glob_matches(name, attribute.name):
                        yield attribute

    def _plain_exceptions(self) -> list[Rule]:
        """Those that a guard's `except` can say. To leave one out only makes the guard stricter."""
        return [each for each in self._rule.exceptions if not (each.under or each.exceptions)]

    def _guards(
        self, verb: GuardVerb, paths: Iterable[ElementPath], excepted: Iterable[ElementPath]
    ) -> Choice:
        under = tuple(ElementPath(self._stable_steps(p.steps)) for p in _paths(self._rule.under))
        exceptions = tuple(path for path in excepted if self._stable(path) == path)
        stable = dict.fromkeys(map(self._stable, paths))
        return tuple(NewGuard(verb, path, self._rule, under, exceptions) for path in stable)

    def _stable(self, path: ElementPath) -> ElementPath:
        return ElementPath((*self._stable_steps(path.steps[:-1]), path.last))

    def _stable_steps(self, ancestors: Sequence[PathStep]) -> tuple[PathStep, ...]:
        """The steps less those tests that the role could undo, which no guard may have."""
        steps = []
        for step in ancestors:
            is_unstable = allowed_change(self._permissions, step) is not None
            steps.append(step._replace(tests=()) if is_unstable else step)
        return tuple(steps)


def _paths(words: Iterable[Word]) -> list[ElementPath]:
    return list(dict.fromkeys(word.as_path for word in words))


def _child_paths(rule: Rule, verb: GuardVerb) -> list[ElementPath]:
    words = rule.replacements if (rule.verb, verb) == ("replace", "add") else rule.names
    children = _paths(words) or [_ANY_ELEMENT]
    parents = _paths(rule.parents)
    if parents in ([], [_ANY_ELEMENT]):
        return children
    paths = []
    for parent, child in product(parents, children):
        paths.append(ElementPath((*parent.steps, child.last._replace(direct=True))))
    return paths


def _covers_all(exception: Rule, attributes: Iterable[str]) -> bool:
    """Whether an exception frees every one of these attributes on its elements."""
    if exception.verb != "set":
        return exception.verb == "all"
    return all(any(glob_matches(w.text, name) for w in exception.names) for name in attributes)


def _is_written(name: str, attributes: Iterable[Attribute]) -> Test:
    """The test that an element says something else than it does by leaving the attribute out."""
    default, *others = {attribute.default for attribute in attributes}
    if others or default is None or ("'" in default and '"' in default):
        return Test(Comparison(name))
    return Test(Comparison(name, "!=", default))


def _with_test(path: ElementPath, test: Test) -> ElementPath:
    last = path.last._replace(tests=tuple(dict.fromkeys([*path.last.tests, test])))
    return ElementPath((*path.steps[:-1], last))


def as_entries(guards: Iterable[NewGuard]) -> Iterator[tuple[Rule, dict[str, str | list[str]]]]:
    """The entries for `never`, each with its rule. Guards that differ only in path share one."""
    paths: dict[NewGuard, list[ElementPath]] = {}
    written = set()
    for guard in guards:
        # Two rules may call for the same guard, and the first then speaks for both.
        meaning = (guard.verb, guard.path, guard.under, guard.exceptions)
        if meaning not in written:
            written.add(meaning)
            paths.setdefault(guard._replace(path=_ANY_ELEMENT), []).append(guard.path)
    for guard, own in paths.items():
        fields = {guard.verb: own, "under": guard.under, "except": guard.exceptions}
        yield guard.rule, {key: _one_or_list(each) for key, each in fields.items() if each}


def _one_or_list(paths: Sequence[ElementPath]) -> str | list[str]:
    return str(paths[0]) if len(paths) == 1 else list(map(str, paths))
