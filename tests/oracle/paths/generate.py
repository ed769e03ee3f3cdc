"""Seeded random schemas with policies that have paths and guards, and no mistakes."""

import random
from typing import NamedTuple

import yaml

from tests.oracle.paths.random_guards import GuardMaker
from tests.oracle.paths.random_rules import RuleMaker, may_clash
from tests.oracle.paths.random_schemas import random_schema
from tests.oracle.paths.schema import Schema, name_of
from tests.oracle.paths.sites import random_sites, settable
from tests.oracle.reader import glob_matches, listed

OTHER_SIDE = {"allow": "deny", "deny": "allow"}


class PathCase(NamedTuple):
    schema: Schema
    policy_text: str

    def write(self, folder):
        """Writes schema.dtd or schema.xsd, and policy.xac.yaml. Returns the policy's path."""
        (folder / f"schema.{self.schema.language}").write_text(self.schema.text)
        path = folder / "policy.xac.yaml"
        path.write_text(self.policy_text)
        return path


def random_path_case(seed, guards=False):
    """With `guards` the policy has at least one, and more rules, so that it leaks as often."""
    rng = random.Random(seed)
    while True:
        schema = random_schema(rng)
        sites = random_sites(rng, schema)
        if len({operation for site in sites for operation in site.operations}) >= 3:
            break
    default = rng.choice((None, None, "deny", "deny", "allow"))
    sections = _random_rules(rng, sites, default, guards)
    if guards:
        frozen = _freeze(rng, sites, sections, default)
        sections["never"] = _random_guards(rng, sites, frozen)
    return PathCase(schema, policy_text(rng, schema, default, sections))


def _random_rules(rng, sites, default, guards):
    maker = RuleMaker(rng, sites)
    recipes = (maker.any_rule, maker.blankets, maker.rebuilding, maker.chain, maker.relabelling)
    weights = (1, 2, 4, 2, 6) if guards else (3, 3, 2, 2, 9)
    sections = {"allow": [], "deny": []}
    while not _says_enough(sections, default):
        for recipe in rng.choices(
            recipes, weights, k=rng.randint(2, 4) if guards else rng.randint(1, 2)
        ):
            for side, rule in recipe():
                if side == default and rng.random() < 0.7:
                    continue
                clashes = any(may_clash(rule, other) for other in sections[OTHER_SIDE[side]])
                if not clashes and rule not in sections[side] and maker.is_sound(rule):
                    sections[side].append(rule)
    if rng.random() < 0.15:
        for rule in rng.sample(sections["allow"], min(2, len(sections["allow"]))):
            rule["keep"] = True
    return sections


def _random_guards(rng, sites, frozen):
    maker = GuardMaker(rng, sites, frozen)
    entries = []
    while not entries:
        for _ in range(rng.choice((1, 1, 2, 2, 3))):
            entries += [entry for entry in maker.entries() if entry not in entries]
    return entries


def _says_enough(sections, default):
    return all(sections[side] or side == default for side in OTHER_SIDE)


def _freeze(rng, sites, sections, default):
    """At times picks an attribute for guards to test on ancestors, and denies setting it."""
    labels = {(s.tags[-1].name, each.name) for s in sites for each in settable(s.types[-1])}
    if not labels or rng.random() < 0.7:
        return set()
    name, attribute = rng.choice(sorted(labels))
    if default == "allow" or any(_may_set(rule, attribute) for rule in sections["allow"]):
        denial = {"set": attribute, "in": name}
        if any(may_clash(denial, rule) for rule in sections["allow"]):
            return set()
        sections["deny"].append(denial)
    return {(name, attribute)}


def _may_set(rule, attribute):
    return "all" in rule or any(glob_matches(g, attribute) for g in listed(rule.get("set", [])))


def policy_text(rng, schema, default, sections):
    lines = ["xaclint: 1", f"schema: schema.{schema.language}"]
    if len(schema.roots) < len(schema.types):
        names = ", ".join(map(name_of, schema.roots))
        lines.append(f"root: {names}" if len(schema.roots) == 1 else f"root: [{names}]")
    if default:
        lines.append(f"default: {default}")
    for section, entries in sections.items():
        if entries:
            lines.append(f"{section}:")
            lines += [_entry_text(entry, flow=rng.random() < 0.6) for entry in entries]
    return "\n".join(lines) + "\n"


def _entry_text(entry, flow):
    text = yaml.safe_dump(entry, default_flow_style=flow, sort_keys=False, width=1000)
    return "  - " + text.strip().replace("\n", "\n    ")
