"""Errors in a path: it names what the schema lacks, or it can match no element."""

from collections.abc import Iterable
from itertools import chain

from xaclint.files.diagnostics import Diagnostic, Related, error
from xaclint.files.wording import quoted, suggest
from xaclint.operations.names import TOP, Key
from xaclint.operations.type_graph import TypeGraph
from xaclint.policy.globs import expand, is_glob
from xaclint.policy.labels import Labels, fits
from xaclint.policy.model import Word
from xaclint.policy.paths import Comparison, ElementPath, PathStep
from xaclint.policy.reasons import declared, why_absent, why_abstract
from xaclint.schema.model import Attribute

_MOST_VALUES_LISTED = 12


class _NoMatchError(Exception):
    def __init__(self, code: str, cause: str, declaration: Attribute | None = None):
        self.code = code
        self.cause = cause
        self.declaration = declaration


def path_fault(graph: TypeGraph, word: Word) -> Diagnostic | None:
    """The error in a path, if it has one. The graph is the schema's own."""
    try:
        matching_types(graph, word.as_path)
    except _NoMatchError as fault:
        related = []
        if fault.declaration:
            related.append(Related("declared here", fault.declaration.span))
        message = fault.cause
        if fault.code == "empty-rule":
            message = f"`{word.text}` can match nothing: {fault.cause}"
        return error(fault.code, message, word.span, related=related)
    return None


def matching_types(graph: TypeGraph, path: ElementPath) -> set[Key]:
    """The types of which some element matches a path that has no error."""
    matched: set[Key] = set()
    for index, step in enumerate(path.steps):
        named = _named(graph, step.name)
        placed = named & _candidates(graph, matched, step)
        if not placed:
            raise _NoMatchError("empty-rule", _why_not_there(graph, path, index, matched, named))
        matched = _passing(graph, placed, step)
    return matched


def _named(graph: TypeGraph, pattern: str) -> set[Key]:
    names = expand([pattern], graph.tables) - {TOP}
    if names:
        return {each.key for name in names for each in graph.types_named(name)}
    if is_glob(pattern):
        raise _NoMatchError("empty-rule", f"no name fits `{pattern}`")
    if not (declared(graph, pattern) or why_abstract(graph.schema, pattern)):
        hint = suggest(pattern, (element.name for element in graph.schema.elements.values()))
        raise _NoMatchError("unknown-name", f"unknown element `{pattern}`{hint}")
    reason = why_absent(graph, pattern)
    assert reason
    raise _NoMatchError("empty-rule", reason.text)


def _candidates(graph: TypeGraph, before: set[Key], step: PathStep) -> set[Key]:
    """The types that a step can lead to from those of the step before, if there is one."""
    if not before:
        return set(graph.roots if step.direct else graph.types)
    children = set(chain.from_iterable(map(graph.children.__getitem__, before)))
    if step.direct:
        return children
    return set(graph.below(children))


def _why_not_there(
    graph: TypeGraph, path: ElementPath, index: int, before: set[Key], named: set[Key]
) -> str:
    step = path.steps[index]
    deeper = step._replace(direct=False)
    hint = ""
    if named & _candidates(graph, before, deeper):
        steps = (*path.steps[:index], deeper, *path.steps[index + 1 :])
        hint = f"; did you mean `{ElementPath(steps)}`?"
    if not index:
        return f"`{step.name}` is never the root{hint}"
    parent = ElementPath(path.steps[:index])
    if step.direct:
        return f"`{step.name}` is never a child of `{parent}`{hint}"
    return f"`{step.name}` never occurs inside `{parent}`"


def _passing(graph: TypeGraph, keys: set[Key], step: PathStep) -> set[Key]:
    """Those of the types whose attributes can pass all of a step's tests."""
    if not step.tests:
        return keys
    elements = {key: graph.types[key].element for key in sorted(keys)}
    attributes = [attribute for element in elements.values() for attribute in element.attributes]
    comparisons = [test.comparison for test in step.tests]
    for comparison in comparisons:
        _check_comparison(step, comparison, attributes)
    labels = Labels(lambda _: comparisons)
    passing = set()
    for key, element in elements.items():
        if any(all(test.holds(label) for test in step.tests) for label in labels.of(element)):
            passing.add(key)
    if not passing:
        raise _NoMatchError("empty-rule", f"no valid element is `{step}`")
    return passing


def _check_comparison(step: PathStep, comparison: Comparison, attributes: list[Attribute]) -> None:
    """A slip is an error even under `not` or `!=`, where it would match more than was meant."""
    name = comparison.attribute
    tested = [attribute for attribute in attributes if fits(name, attribute.name)]
    if not tested and is_glob(name):
        raise _NoMatchError("empty-rule", f"no attribute of `{step.name}` fits `{name}`")
    if not tested:
        hint = suggest(name, {attribute.name for attribute in attributes})
        raise _NoMatchError("unknown-name", f"`{step.name}` has no attribute `{name}`{hint}")
    if not comparison.operator:
        return
    from xaclint.schema.domains import spelling

    if all(spelling(each, comparison.value) is None for each in tested):
        cause = f"`{name}` of `{step.name}` cannot be `{comparison.value}`"
        raise _NoMatchError("unknown-name", cause + _value_hint(comparison, tested), tested[0])


def _value_hint(comparison: Comparison, attributes: Iterable[Attribute]) -> str:
    from xaclint.schema.domains import other_values

    values: dict[str, None] = {}
    for attribute in attributes:
        while len(values) <= _MOST_VALUES_LISTED and (more := other_values(attribute, values)):
            values.update(dict.fromkeys(more))
    if hint := suggest(comparison.value, values):
        return hint
    if len(values) > _MOST_VALUES_LISTED:
        return ""
    return f"; it can be {quoted(values, 'or')}"
