"""Seeded random edits to a policy and its schema. An edit may leave a mistake in the policy."""

import copy

import yaml

from tests.oracle.documents import plain_instances
from tests.oracle.dtd import Attribute, Element, Particle, any_of, names_in
from tests.oracle.paths.generate import PathCase, policy_text
from tests.oracle.paths.policy import NAME_KEYS, PATH_KEYS
from tests.oracle.paths.random_guards import GuardMaker
from tests.oracle.paths.random_rules import RuleMaker
from tests.oracle.paths.random_schemas import ATTRIBUTE_KINDS, ATTRIBUTES, is_usable
from tests.oracle.paths.schema import name_of
from tests.oracle.paths.sites import random_sites
from tests.oracle.reader import listed

SECTIONS = ("allow", "deny", "never")
GUARD_KEYS = ("add", "remove")


class Draft:
    """A case while it is being edited."""

    def __init__(self, rng, case):
        self.rng = rng
        self.schema = case.schema
        fields = yaml.load(case.policy_text, yaml.BaseLoader)
        self.default = fields.get("default")
        self.sections = {name: fields.get(name) or [] for name in SECTIONS}
        for rule in self.sections["allow"]:
            rule.pop("keep", None)

    def case(self):
        sections = {name: copy.deepcopy(entries) for name, entries in self.sections.items()}
        return PathCase(self.schema, policy_text(self.rng, self.schema, self.default, sections))

    def any_entry(self, *sections):
        """A section's list with one of its entries. Both are empty if there is none."""
        lists = [self.sections[name] for name in sections or SECTIONS]
        return self.rng.choice([(each, entry) for each in lists for entry in each] or [([], {})])

    def retype(self, key, **changes):
        types = self.schema.types | {key: self.schema.types[key]._replace(**changes)}
        self.schema = self.schema._replace(types=types)


def edited(rng, case, *, policy, schema):
    """The case after so many edits to its policy and to its schema."""
    while True:
        draft = Draft(rng, case)
        for edit in rng.choices(_SCHEMA_EDITS, k=schema):
            edit(draft, rng.choice(list(draft.schema.types)))
        types = draft.schema.types
        if plain_instances(types).keys() == types.keys() and is_usable(draft.schema):
            break
    for edit in rng.choices(_POLICY_EDITS, k=policy):
        edit(draft)
    return draft.case()


def reworded(rng, case):
    """A case that permits the very same steps."""
    draft = Draft(rng, case)
    for edit in rng.choices(_REWORDINGS, k=4):
        edit(draft)
    for entries in draft.sections.values():
        rng.shuffle(entries)
    types = list(draft.schema.types.items())
    draft.schema = draft.schema._replace(types=dict(rng.sample(types, len(types))))
    return draft.case()


# Edits to the policy.


def _drop_entry(draft):
    entries, entry = draft.any_entry()
    if entry:
        entries.remove(entry)


def _drop_guard(draft):
    entries, entry = draft.any_entry("never")
    if entry:
        entries.remove(entry)


def _drop_limit(draft):
    _, entry = draft.any_entry()
    entry.pop(draft.rng.choice(("under", "except", "in")), None)


def _add_rules(draft):
    maker = RuleMaker(draft.rng, random_sites(draft.rng, draft.schema))
    if maker.steps:
        for side, rule in draft.rng.choice((maker.any_rule, maker.blankets, maker.relabelling))():
            draft.sections[side].append(rule)


def _add_guard(draft):
    sites = random_sites(draft.rng, draft.schema)
    if any(len(site.tags) > 1 for site in sites):
        draft.sections["never"] += GuardMaker(draft.rng, sites, set()).entries()


def _change_default(draft):
    draft.default = None if draft.default == "allow" else "allow"


_POLICY_EDITS = (
    *(_drop_entry, _drop_guard, _drop_limit),
    *(_add_rules, _add_rules, _add_guard, _add_guard, _change_default),
)


# Edits to the schema.


def _change_particle(draft, key):
    rng = draft.rng

    def changed(particle):
        if particle.parts and rng.random() < 0.6:
            parts = list(particle.parts)
            index = rng.randrange(len(parts))
            parts[index] = changed(parts[index])
            return particle._replace(parts=tuple(parts))
        if len(particle.parts) > 1 and rng.random() < 0.5:
            parts = rng.sample(particle.parts, rng.randint(1, len(particle.parts)))
            return particle._replace(parts=tuple(parts), joint=rng.choice(",|"))
        return particle._replace(suffix=rng.choice(("", "?", "*", "+")))

    if draft.schema.types[key].kind == "children":
        draft.retype(key, model=changed(draft.schema.types[key].model))


def _add_child(draft, key):
    rng, types = draft.rng, draft.schema.types
    element = types[key]
    present = set(map(name_of, names_in(element.model)))
    child = rng.choice(
        [each for each in ("ac", "ac", *types) if name_of(each) not in present] or [0]
    )
    if not child:
        return
    if child not in types:
        inner = rng.sample(list(types)[-1:], rng.randint(0, 1))
        draft.schema = draft.schema._replace(types=types | {child: Element("mixed", any_of(inner))})
    if element.kind == "mixed":
        draft.retype(key, model=any_of([*names_in(element.model), child]))
        return
    parts = [Particle(child, suffix=rng.choice(("", "?", "?", "*")))]
    if element.kind == "children":
        parts.insert(rng.randint(0, 1), element.model)
    draft.retype(key, kind="children", model=Particle("", rng.choice(",,|"), tuple(parts)))


def _change_text(draft, key):
    element = draft.schema.types[key]
    if element.kind != "mixed":
        draft.retype(key, kind="mixed", model=any_of(dict.fromkeys(names_in(element.model))))
    elif names_in(element.model):
        draft.retype(key, kind="children")
    else:
        draft.retype(key, kind="EMPTY", model=Particle())


def _add_attribute(draft, key):
    added = Attribute(draft.rng.choice(ATTRIBUTES), *draft.rng.choice(ATTRIBUTE_KINDS))
    others = [each for each in draft.schema.types[key].attributes if each.name != added.name]
    draft.retype(key, attributes=(*others, added))


def _change_attribute(draft, _):
    rng, types = draft.rng, draft.schema.types
    declared = [(key, each) for key in types for each in types[key].attributes]
    if not declared:
        return
    key, old = rng.choice(declared)
    new = Attribute(old.name, *rng.choice(ATTRIBUTE_KINDS))
    if old.type.startswith("(u|v") and rng.random() < 0.5:
        new = old._replace(mode="", default="v" if old.default == "u" else "u")
    draft.retype(key, attributes=tuple(new if a == old else a for a in types[key].attributes))


def _add_root(draft, key):
    if name_of(key) not in map(name_of, draft.schema.roots):
        draft.schema = draft.schema._replace(roots=(*draft.schema.roots, key))


_SCHEMA_EDITS = (
    *(_change_particle, _change_particle, _change_particle, _add_child, _add_child, _change_text),
    *(_add_attribute, _change_attribute, _change_attribute, _change_attribute, _add_root),
)


# Rewordings.


def _split_list(draft):
    entries, entry = draft.any_entry()
    for key in (*NAME_KEYS, *PATH_KEYS, *GUARD_KEYS, "under"):
        if isinstance(entry.get(key), list):
            entries.remove(entry)
            entries += [entry | {key: item} for item in entry[key]]
            return


def _respell_paths(draft):
    def respelled(path):
        path = path if path.startswith("/") else f"//{path}"
        return path + draft.rng.choice(("", "[not(not(@*))]")) if _has_value(path) else path

    _, entry = draft.any_entry()
    for key in (*PATH_KEYS, *GUARD_KEYS):
        if key in entry:
            entry[key] = list(map(respelled, listed(entry[key])))


def _has_value(path):
    """Whether the path's last test already asks for an attribute."""
    return path.endswith("']") and path.rpartition("[")[2].startswith("@")


def _add_needless_entry(draft):
    """One that says a part of what another says."""
    entries, entry = draft.any_entry()
    if entry and "under" not in entry:
        entries.append(entry | {"under": name_of(draft.rng.choice(list(draft.schema.types)))})


def _guard_by_parents(draft):
    """Writes a guard once for a root, and once for each name that a parent has in the schema."""
    _, entry = draft.any_entry("never")
    types = draft.schema.types
    for key in GUARD_KEYS:
        name, bracket, tests = str(entry.get(key)).partition("[")
        if name in map(name_of, types) and "/" not in tests:
            holders = [k for k in types if name in map(name_of, names_in(types[k].model))]
            parents = sorted(set(map(name_of, holders)))
            parents += [""] if name in map(name_of, draft.schema.roots) else []
            entry[key] = [f"{parent}/{name}{bracket}{tests}" for parent in parents]


def _spell_default(draft):
    if draft.default == "allow":
        draft.sections["allow"].append({"all": "*"})
    draft.default = draft.rng.choice((None, "deny"))


_REWORDINGS = (_split_list, _respell_paths, _add_needless_entry, _guard_by_parents, _spell_default)
