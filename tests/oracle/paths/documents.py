"""Enumerates small whole documents from a schema's roots.

Any set of valid documents makes the model's findings certain. The choice made here decides only
how many it finds. Each document has a *spine*, one path down from the root, along which child
lists and tested attributes vary. All else is filler, which is the same from one document to the
next, so that single steps join them.
"""

from functools import cache
from itertools import islice, product
from typing import NamedTuple

from tests.oracle.documents import Node, child_lists, plain_instances
from tests.oracle.dtd import child_model, enumeration, names_in
from tests.oracle.paths.schema import name_of
from tests.oracle.paths.xpath import Tag, attribute_tests, element_at
from tests.oracle.reader import glob_matches

BUDGET = 200  # documents of one size
FILLER_DEPTH = 5
FILLER_LISTS = 8


class Size(NamedTuple):
    """How far a spine may depart from the plainest one."""

    extra: int  # children beyond the fewest
    recurring: int  # elements of the same type as an ancestor
    relabelled: int  # elements with a tested attribute that is not at its first value

    def includes(self, other):
        return all(mine >= theirs for mine, theirs in zip(self, other, strict=True))


SIZES = [Size(*each) for each in product(range(7), range(4), range(4))]


def small_documents(schema, policies, budget=BUDGET):
    """The documents of each size, until sizes have more of them than the budget.

    The policies say which attribute values matter, and which filler their guards let pass.
    """
    spines = Spines(schema, policies)
    found, skipped = {}, []
    if not _is_recursive(schema):
        skipped.append(Size(0, 1, 0))
    if not spines.has_labels:
        skipped.append(Size(0, 0, 1))
    for size in SIZES:
        if any(size.includes(smaller) for smaller in skipped):
            continue
        # Most attacks need only the least sizes, so those get more room.
        limit = budget * max(1, 9 - 2 * sum(size))
        documents = list(islice(spines.documents(size), limit + 1))
        found.update(dict.fromkeys(documents))
        if len(documents) > limit:
            skipped.append(size)
    return list(found)


def _is_recursive(schema):
    """Whether a type remains once those are struck out, in turn, that hold no remaining one."""
    children = {key: set(names_in(child_model(schema.types, key))) for key in schema.types}
    remaining = set(children)
    while leaves := {key for key in remaining if not children[key] & remaining}:
        remaining -= leaves
    return bool(remaining)


def attribute_values(attribute, compared):
    """Absence, each value that tests compare with, and two others, as far as the type admits.

    It takes two others for a `set` that changes the outcome of no test.
    """
    if attribute.mode == "#FIXED":
        return [attribute.default]
    first = [] if attribute.mode == "#REQUIRED" else [attribute.default]
    others = [value for value in (attribute.default, "p", "q") if value and value not in compared]
    present = enumeration(attribute) or [*sorted(compared), *others[:2]]
    return list(dict.fromkeys(first + present))


def to_xml(node):
    present = "".join(f' {name}="{value}"' for name, value in node.attributes if value is not None)
    content = node.text + "".join(map(to_xml, node.children))
    return f"<{node.name}{present}>{content}</{node.name}>"


class Spines:
    def __init__(self, schema, policies):
        self.schema = schema
        self.lists = child_lists(schema.types, schema.roots)
        self.plain = plain_instances(schema.types)
        self.guards = [guard for policy in policies for guard in policy.guards]
        paths = [path for policy in policies for path in policy.paths()]
        self.tests = {test for path in paths for test in attribute_tests(path)}
        self.values = cache(self._values)
        self.tags = cache(self._tags)
        self.fewest_with = cache(self._fewest_with)
        self.filler = cache(self._filler)
        self.filled = cache(self._filled)
        self.has_labels = any(len(self.tags(key)) > 1 for key in self.lists)

    def documents(self, size):
        for root in self.schema.roots:
            if root in self.lists:
                yield from self._instances((), (root,), size)

    def _instances(self, above, keys, size):
        """Instances of the last of the spine's keys, below the lineage `above`."""
        key = keys[-1]
        first, *others = self.tags(key)
        yield from self._with_tag((*above, first), keys, size)
        if size.relabelled:
            left = Size(size.extra, size.recurring, size.relabelled - 1)
            for tag in others:
                yield from self._with_tag((*above, tag), keys, left)

    def _with_tag(self, lineage, keys, size):
        key = keys[-1]
        name, attributes = lineage[-1]
        _, filled = self.filled(lineage, key)
        yield filled
        yield from self._changed_values(key, filled)
        fewest_with = self.fewest_with(key)
        longest = max(fewest_with.values(), default=0) + size.extra
        for child_keys in self.lists[key]:
            if len(child_keys) > longest:
                return
            children = tuple(self.filler(lineage, child)[1] for child in child_keys)
            is_short = len(child_keys) <= len(self.lists[key][0]) + size.extra
            if is_short and children != filled.children:
                yield Node(name, "", attributes, children)
            for i, child in enumerate(child_keys):
                extra = size.extra - (len(child_keys) - fewest_with[child])
                recurring = size.recurring - (child in keys)
                if extra < 0 or recurring < 0:
                    continue
                left = Size(extra, recurring, size.relabelled)
                head, tail = children[:i], children[i + 1 :]
                for other in self._instances(lineage, (*keys, child), left):
                    if not is_short or other != children[i]:
                        yield Node(name, "", attributes, (*head, other, *tail))

    def _changed_values(self, key, node):
        """The node with other text, or with another value of an attribute that no path tests."""
        declared = self.schema.types[key]
        if declared.holds_text:
            yield node._replace(text="text")
        for i, attribute in enumerate(declared.attributes):
            values, is_tested = self.values(attribute)
            if not is_tested and len(values) > 1:
                changed = list(node.attributes)
                changed[i] = (attribute.name, values[1])
                yield node._replace(attributes=tuple(changed))

    def _values(self, attribute):
        """The attribute's values, and whether a path tests it."""
        compared = {value for glob, value in self.tests if glob_matches(glob, attribute.name)}
        return attribute_values(attribute, compared - {None}), bool(compared)

    def _tags(self, key):
        """A start tag for each combination of the values of the tested attributes."""
        choices = []
        for attribute in self.schema.types[key].attributes:
            values, is_tested = self.values(attribute)
            choices.append([(attribute.name, v) for v in (values if is_tested else values[:1])])
        return [Tag(name_of(key), attributes) for attributes in product(*choices)]

    def _fewest_with(self, key):
        """For each child, the length of the shortest list that holds it."""
        fewest = {}
        for child_keys in self.lists[key]:
            for child in child_keys:
                fewest.setdefault(child, len(child_keys))
        return fewest

    def _filler(self, above, key):
        """The kinds of guard that match in an instance, and that instance: one with the fewest."""
        return _least_guarded(self.filled((*above, tag), key) for tag in self.tags(key))

    def _filled(self, lineage, key):
        """As `_filler`, but with the start tag that ends the lineage."""
        name, attributes = lineage[-1]
        own = {guard.kind for guard in self.guards if guard.matches(element_at(lineage))}
        # The plain instance is finite, so following it ends any recursion.
        choices = [tuple(child.name for child in self.plain[key].children)]
        if len(lineage) < FILLER_DEPTH and not own:
            choices += self.lists[key][:FILLER_LISTS]

        def candidates():
            for child_keys in choices:
                fillers = [self.filler(lineage, child) for child in child_keys]
                kinds = own.union(*(kinds for kinds, _ in fillers))
                yield kinds, Node(name, "", attributes, tuple(child for _, child in fillers))

        return _least_guarded(candidates())


def _least_guarded(candidates):
    best = None
    for kinds, node in candidates:
        if best is None or len(kinds) < len(best[0]):
            best = kinds, node
        if not kinds:
            break
    return best
