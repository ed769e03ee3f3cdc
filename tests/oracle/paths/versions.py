"""The steps that one version of a policy and its schema permits, and another does not.

Documents are taken as they are written, since two schemas may give them different defaults. A step
is its element's lineage, the names beside the child that changes, and all that goes and comes. What
merely stands by does not make it another step: a sibling's content, a sibling that the other schema
does not have in that parent, or an attribute that the other policy does not test.
"""

import re
from functools import cache
from itertools import product

from tests.oracle.dtd import child_model, enumeration, names_in
from tests.oracle.paths.model import document_space
from tests.oracle.paths.policy import Policy
from tests.oracle.paths.schema import name_of
from tests.oracle.paths.xpath import NAME, Tag, attribute_tests, element_at
from tests.oracle.reader import glob_matches

BUDGET = 30


class Version:
    """Each method takes lineages and nodes as they are written."""

    def __init__(self, schema, policy):
        self.schema = schema
        self.policy = policy
        self.key = cache(self._key)
        self.element = cache(self._element)
        self.guarded = cache(self._guarded)
        self.is_valid = cache(self._is_valid)
        self.is_foreseen = cache(self._is_foreseen)
        self.tested = [
            (name, attribute)
            for path in policy.paths()
            for name, tests in re.findall(rf"({NAME})(\[[^/]*\])", path)
            for attribute, _ in attribute_tests(tests)
        ]
        self.status = cache(lambda step, lineage: policy.status(step, self.element(lineage)))

    def _key(self, lineage):
        """The type of the lineage's last element. None if the schema has no such names in a row."""
        keys = self.schema.roots
        if len(lineage) > 1:
            parent = self.key(lineage[:-1])
            keys = self._child_keys(parent) if parent else ()
        return next((key for key in keys if name_of(key) == lineage[-1].name), None)

    def _child_keys(self, key):
        return names_in(child_model(self.schema.types, key))

    def _is_foreseen(self, lineage):
        """Whether the schema has these names in a row, and the values that the policy tests."""
        key = self.key(lineage)
        if key is None or not (len(lineage) == 1 or self.is_foreseen(lineage[:-1])):
            return False
        globs = [glob for name, glob in self.tested if glob_matches(name, lineage[-1].name)]
        written = dict(lineage[-1].attributes)
        return all(
            self._admits_value(key, name, written.get(name))
            for name in {*written, *self._values(lineage)}
            if any(glob_matches(glob, name) for glob in globs)
        )

    def _values(self, lineage):
        """The last element's attributes, after defaulting."""
        declared = self.schema.types[self.key(lineage)].attributes
        written = {name: value for name, value in lineage[-1].attributes if value is not None}
        return {each.name: each.default for each in declared} | written

    def _element(self, lineage):
        ends = range(1, len(lineage) + 1)
        tags = [Tag(lineage[n - 1].name, tuple(self._values(lineage[:n]).items())) for n in ends]
        return element_at(tuple(tags))

    def _guarded(self, kind, above, node):
        """Each guard of this kind that matches in a subtree, with the way down to its match."""
        lineage = (*above, Tag(node.name, node.attributes))
        guards = [guard for guard in self.policy.guards if guard.kind == kind]
        if not guards or self.key(lineage) is None:
            return set()
        found = {(guard, ()) for guard in guards if guard.matches(self.element(lineage))}
        for i, child in enumerate(node.children):
            found |= {(guard, (i, *way)) for guard, way in self.guarded(kind, lineage, child)}
        return found

    def _is_valid(self, above, node):
        lineage = (*above, Tag(node.name, node.attributes))
        key = self.key(lineage)
        if key is None or (node.text and not self.schema.types[key].holds_text):
            return False
        written = dict(node.attributes)
        names = {*written, *(each.name for each in self.schema.types[key].attributes)}
        return (
            all(self._admits_value(key, name, written.get(name)) for name in names)
            and self._admits_list(key, [child.name for child in node.children])
            and all(self.is_valid(lineage, child) for child in node.children)
        )

    def _admits_value(self, key, name, value):
        declared = {each.name: each for each in self.schema.types[key].attributes}.get(name)
        if value is None:
            return declared is None or declared.mode != "#REQUIRED"
        if declared is None:
            return False
        if declared.mode == "#FIXED":
            return value == declared.default
        return value in (enumeration(declared) or [value])

    def _admits_list(self, key, names):
        pattern = _pattern(child_model(self.schema.types, key))
        return bool(re.fullmatch(pattern, "".join(f"{name} " for name in names)))

    def permitted(self, move):
        """The sources and the targets between which the move is a permitted step."""
        key = self.key(move.lineage)
        if not self.is_foreseen(move.lineage):
            return set(), set()
        if self.status(move.operation, move.lineage) != "allow":
            return set(), set()
        verb = move.operation.split()[0]
        if verb == "edit":
            is_permitted = self.schema.types[key].holds_text
        elif verb == "set":
            is_permitted = self._permits_set(key, move)
        elif not self._admits_lists(key, move):
            is_permitted = False
        else:
            sources = self._passing("remove", move, move.sources)
            targets = self._passing("add", move, move.targets)
            return (sources, targets) if sources and targets else (set(), set())
        return (set(move.sources), set(move.targets)) if is_permitted else (set(), set())

    def _admits_lists(self, key, move):
        """A sibling that the type does not have may be read as any child, or as none."""
        known = sorted(set(map(name_of, self._child_keys(key))))
        head, tail = move.around
        readings = [[c.name] if c.name in known else [None, *known] for c in (*head, *tail)]
        ends = [next(iter(side.values())) for side in (move.sources, move.targets)]
        for names in product(*readings):
            lists = [(*names[: len(head)], end and end.name, *names[len(head) :]) for end in ends]
            if all(self._admits_list(key, filter(None, each)) for each in lists):
                return True
        return False

    def _passing(self, kind, move, subtrees):
        passing = set()
        for number, node in subtrees.items():
            if node is None or (
                self.is_valid(move.lineage, node) and not self.guarded(kind, move.lineage, node)
            ):
                passing.add(number)
        return passing

    def _permits_set(self, key, move):
        name = move.operation.split()[1]
        above = move.lineage[:-1]
        (old,), (new,) = move.sources.values(), move.targets.values()
        if not all(self._admits_value(key, name, dict(n.attributes)[name]) for n in (old, new)):
            return False
        added = self.guarded("add", above, new) - self.guarded("add", above, old)
        removed = self.guarded("remove", above, old) - self.guarded("remove", above, new)
        return not (added or removed)

    def is_no_change(self, move):
        """Whether the move only writes out a default, or leaves one out."""
        if not move.operation.startswith("set ") or self.key(move.lineage) is None:
            return False
        (new,) = move.targets.values()
        after = (*move.lineage[:-1], Tag(new.name, new.attributes))
        return self._values(move.lineage) == self._values(after)


@cache
def _pattern(particle):
    if particle.name:
        return f"(?:{name_of(particle.name)} ){particle.suffix}"
    joint = "|" if particle.joint == "|" else ""
    return f"(?:{joint.join(map(_pattern, particle.parts))}){particle.suffix}"


def written_space(version, other, budget=BUDGET):
    """Small documents of a version's schema, in which a default may be written or left out."""
    types = {}
    for key, element in version.schema.types.items():
        types[key] = element._replace(attributes=tuple(map(_without_default, element.attributes)))
    schema = version.schema._replace(types=types)
    # Spaces vary fully just the attributes that a policy tests, so one tests those that differ.
    differing = _declared(version.schema) ^ _declared(other.schema)
    rules = [{"all": f"*[@{attribute.name}='u']"} for _, attribute in differing]
    testing = Policy(rules, [], "unset", [])
    return document_space(schema, version.policy, other.policy, testing, budget=budget)


def _declared(schema):
    return {(key, each) for key, element in schema.types.items() for each in element.attributes}


def _without_default(attribute):
    """The default goes last among the values, since writing it out is no change."""
    if values := enumeration(attribute):
        values.sort(key=lambda value: value == attribute.default)
        attribute = attribute._replace(type=f"({'|'.join(values)})")
    mode = attribute.mode or "#IMPLIED"
    return attribute._replace(mode=mode, default=None)


def gained_since(old, new, space):
    """The operations with a step that only the new version permits. `space` is the new one's."""
    found = set()
    for move in space.moves:
        if move.operation in found or new.is_no_change(move) or old.is_no_change(move):
            continue
        sources, targets = new.permitted(move)
        if not sources:
            continue
        old_sources, old_targets = old.permitted(move)
        if sources - old_sources or targets - old_targets:
            found.add(move.operation)
    return found
