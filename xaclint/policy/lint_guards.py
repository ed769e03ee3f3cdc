"""Errors in guards: they match nothing, or they go by an ancestor that the role can change."""

from collections.abc import Iterator

from xaclint.files.diagnostics import Diagnostic, Related, error
from xaclint.operations.bits import EMPTY
from xaclint.operations.operation import Operation, Step
from xaclint.policy.globs import expand
from xaclint.policy.labels import fits
from xaclint.policy.lint_paths import path_fault
from xaclint.policy.model import Guard, Word
from xaclint.policy.paths import PathStep
from xaclint.policy.permissions import Permissions


def lint_guards(permissions: Permissions) -> Iterator[Diagnostic]:
    places = permissions.places
    contexts = {places.facts[place.context] for place in places.graph.types_at}
    used = {(w.guard, w.word) for facts in contexts for w in places.guards.matching(facts)}
    for guard in permissions.policy.never:
        faults = list(filter(None, (path_fault(places.base, word) for word in guard.words)))
        yield from faults
        if faults:
            continue
        for word in guard.paths:
            if (guard, word) not in used:
                message = (
                    f"`{word.text}` matches no element, given this guard's `under` and `except`"
                )
                yield error("empty-rule", message, word.span)
        yield from _unstable(permissions, guard)


def unstable_guards(permissions: Permissions) -> Iterator[Diagnostic]:
    for guard in permissions.policy.never:
        yield from _unstable(permissions, guard)


def _unstable(permissions: Permissions, guard: Guard) -> Iterator[Diagnostic]:
    """The analysis takes it that a `set` changes only what guards say of its own element."""
    ancestors = [(word, word.as_path.steps[:-1]) for word in (*guard.paths, *guard.exceptions)]
    ancestors += [(word, word.as_path.steps) for word in guard.under]
    for word, steps in ancestors:
        changes = (allowed_change(permissions, step) for step in steps)
        if change := next(filter(None, changes), None):
            yield _unstable_error(permissions, word, change)


def allowed_change(permissions: Permissions, step: PathStep) -> Step | None:
    """An allowed `set` of an attribute that a path's step tests."""
    if not step.tests:
        return None
    graph = permissions.graph
    patterns = [test.comparison.attribute for test in step.tests]
    for name in sorted(expand([step.name], graph.tables)):
        for place in graph.places_named[name]:
            for attribute in graph.tables[name].set_names(permissions.allowed.get(place, EMPTY)):
                if any(fits(pattern, attribute) for pattern in patterns):
                    return Step(Operation("set", name, attribute), place)
    return None


def _unstable_error(permissions: Permissions, word: Word, change: Step) -> Diagnostic:
    operation = change.operation
    message = (
        f"this guard tests `{operation.name}` on an ancestor, but the role may `{operation}`, "
        "and so change what the guard covers"
    )
    note = (
        f"help: deny `{{set: {operation.name}, in: {operation.element}}}`, "
        f"or guard the `{operation.element}` itself"
    )
    allowed_at = permissions.policy.span_of(permissions.decide(change).rule)
    return error(
        "unstable-guard", message, word.span, note, related=[Related("allowed here", allowed_at)]
    )
