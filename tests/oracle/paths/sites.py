"""Samples a schema's elements and steps, and writes random paths that match them."""

from typing import NamedTuple

from tests.oracle.documents import child_lists
from tests.oracle.dtd import enumeration
from tests.oracle.model import child_operations
from tests.oracle.paths.documents import attribute_values
from tests.oracle.paths.schema import name_of
from tests.oracle.paths.xpath import Tag, element_at

WALKS = 25
DEEPEST = 4


class Site(NamedTuple):
    """An element of some valid document, with the operations that are valid for its type."""

    tags: tuple  # its lineage
    types: tuple  # an Element for each tag
    operations: tuple

    @property
    def element(self):
        return element_at(self.tags)

    def ancestor(self, depth):
        """Just enough of the site at this depth, where the root is 0, to write paths for it."""
        return Site(self.tags[: depth + 1], self.types[: depth + 1], ())


def random_sites(rng, schema):
    """The sites along some random walks down from the roots. Their ancestors are all included."""
    lists = child_lists(schema.types, schema.roots)
    operations = {key: _operations(key, schema.types[key], lists[key]) for key in lists}
    children = {key: sorted({child for each in lists[key] for child in each}) for key in lists}
    found = {}
    for _ in range(WALKS):
        tags, types, choices = (), (), schema.roots
        while choices and len(tags) < DEEPEST:
            key = rng.choice(choices)
            declared = schema.types[key]
            values = [(a.name, rng.choice(attribute_values(a, {"u"}))) for a in declared.attributes]
            tags, types = (*tags, Tag(name_of(key), tuple(values))), (*types, declared)
            found[tags] = Site(tags, types, operations[key])
            choices = children[key]
    return list(found.values())


def _operations(key, declared, lists):
    name = name_of(key)
    found = child_operations(name, [tuple(map(name_of, keys)) for keys in lists])
    if declared.holds_text:
        found.add(f"edit {name}")
    found.update(f"set {attribute.name} in {name}" for attribute in settable(declared))
    return tuple(sorted(found))


def settable(declared):
    return [each for each in declared.attributes if len(attribute_values(each, set())) > 1]


def random_path(rng, site, tests):
    """A path that matches the site. `tests` maps the depth of a step to the tests that it gets."""
    last = len(site.tags) - 1
    share = rng.choice((0, 0, 0.5, 0.5, 1))
    depths = [d for d in range(last + 1) if d == last or d in tests or rng.random() < share]
    path = ""
    for i, depth in enumerate(depths):
        if i > 0:
            is_child = depth == depths[i - 1] + 1
            path += "/" if is_child and rng.random() < 0.8 else "//"
        elif depth == 0 and rng.random() < 0.4:
            path += "/"
        elif rng.random() < 0.05:
            path += "//"
        name = site.tags[depth].name
        # A guard may test an ancestor only if no element of that name can be relabelled.
        is_tested_ancestor = depth in tests and depth < last
        path += name if is_tested_ancestor else name_or_glob(rng, name)
        path += tests.get(depth, "")
    return path


def name_or_glob(rng, name):
    if rng.random() < 0.85:
        return name
    return rng.choice(("*", f"{name[0]}*", f"*{name[-1]}"))


def random_tests(rng, site, depths, chance):
    """Tests that hold for the site, on some of its steps at these depths."""
    tests = {}
    for depth in depths:
        for attribute in site.types[depth].attributes:
            if rng.random() < chance:
                tests[depth] = tests.get(depth, "") + random_test(rng, site, depth, attribute)
    return tests


def random_test(rng, site, depth, attribute, *, globs=True):
    """A test of the attribute, in its brackets, that holds for the site's step at this depth."""
    name = attribute.name
    value = dict(site.tags[depth].attributes)[name]
    possible = [attribute.default] if attribute.mode == "#FIXED" else enumeration(attribute)
    others = [other for other in possible or ("u", "p") if other != value]
    if value is None:
        other = rng.choice(others)
        forms = ["not(@{})", "not(@{})", f"not(@{{}}='{other}')", f"not(@{{}}!='{other}')"]
    else:
        forms = [f"@{{}}='{value}'", f"@{{}}='{value}'", f"not(@{{}}!='{value}')"]
        if attribute.mode == "#IMPLIED":
            forms += ["@{}", "@{}", "@{}", "not(not(@{}))"]
        if others:
            other = rng.choice(others)
            forms += [f"@{{}}!='{other}'", f"@{{}}!='{other}'", f"not(@{{}}='{other}')"]
    form = rng.choice(forms)
    if globs:
        # A glob may reach a second attribute, so that the test fails. Callers check their paths.
        name = name_or_glob(rng, name)
    if rng.random() < 0.1:
        form = form.replace("'", '"')
    return f"[{form.format(name)}]"
