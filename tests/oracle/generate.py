"""Seeded random DTDs and policies, small enough for the model to search."""

import random
from typing import NamedTuple

from tests.oracle.documents import plain_instances
from tests.oracle.dtd import Attribute, Element, Particle, any_of, dtd_text, names_in
from tests.oracle.model import marked, valid_operations

NAMES = "rabcde"
UNDECLARED = "ghost"
MOST_MENTIONS = 7  # of names in one content model
DENSITIES = (0.05, 0.1, 0.2, 0.3, 0.5, 0.8, 0.95)
ATTRIBUTE_KINDS = (
    ("CDATA", "#IMPLIED"),
    ("CDATA", "#REQUIRED"),
    ("CDATA", "", "u"),
    ("CDATA", "#FIXED", "u"),
    ("NMTOKEN", "#REQUIRED"),
    ("(u|v)", "#IMPLIED"),
    ("(u|v)", "#REQUIRED"),
    ("(u|v)", "", "v"),
    ("(u|v)", "#FIXED", "v"),
    ("(u)", "#IMPLIED"),
    ("(u)", "#REQUIRED"),
    ("(u)", "", "u"),
)


class Policy(NamedTuple):
    marks: dict  # every valid operation's spelling, to allow, deny or unset
    roots: list | None
    default: str | None  # None in a partial policy

    @property
    def total(self):
        return self.default is not None


class Case(NamedTuple):
    dtd: dict
    policy: Policy

    def write(self, folder):
        """Writes schema.dtd and policy.xac.yaml, and returns the policy's path."""
        (folder / "schema.dtd").write_text(dtd_text(self.dtd))
        path = folder / "policy.xac.yaml"
        path.write_text(policy_text(self.policy))
        return path


def random_case(seed, *, structured=False, total=None, density=None):
    """A DTD and a policy for it, with at least three valid operations.

    Unless a density is given, two in five general cases are tangled ones.
    """
    rng = random.Random(seed)
    tangled = not structured and density is None and rng.random() < 0.4
    make_dtd = tangled_dtd if tangled else structured_dtd if structured else general_dtd
    while True:
        dtd = make_dtd(rng)
        policy = random_policy(rng, dtd, total=total, density=0 if tangled else density)
        if len(policy.marks) >= 3:
            return Case(dtd, _with_relay(rng, policy) if tangled else policy)


def tangled_dtd(rng):
    """A root whose positions share a few text children: order decides what steps can follow."""
    pool = list(NAMES[1 : rng.choice((3, 4, 4, 5))])
    while True:
        model = overlapping_model(rng, pool)
        if len(names_in(model)) <= MOST_MENTIONS:
            leaves = dict.fromkeys(pool, Element("mixed", any_of(())))
            return {"r": Element("children", model), **leaves}


def _with_relay(rng, policy):
    """Grants a few steps, each taking away what the last put in. Chance alone seldom does so."""
    steps = {operation: ends for operation in policy.marks if (ends := takes_and_puts(operation))}
    choices, granted = list(steps), {}
    for _ in range(rng.randint(2, 4)):
        if choices:
            step = rng.choice(choices)
            granted[step] = "allow"
            took, put = steps[step]
            onward = [other for other in steps if steps[other][0] == put]
            choices = [other for other in onward if steps[other][1] != took] or onward
    return policy._replace(marks=policy.marks | granted)


def takes_and_puts(operation):
    match operation.split():
        case ["insert", new, *_]:
            return None, new
        case ["delete", old, *_]:
            return old, None
        case ["replace", old, "with", new, *_]:
            return old, new
    return None


def general_dtd(rng):
    """Any kind of DTD in which `r` has a finite instance."""
    while True:
        names = NAMES[: rng.randint(3, len(NAMES))]
        dtd = {name: _general_element(rng, name, names) for name in names}
        if "r" in plain_instances(dtd):
            return dtd


def _general_element(rng, name, names):
    later = list(names[names.index(name) + 1 :])
    pool = list(names) if rng.random() < 0.25 or not later else later
    pool = rng.sample(pool, min(len(pool), rng.choice((2, 3, 3, 4))))
    if rng.random() < 0.08:
        pool.append(UNDECLARED)
    attributes = tuple(
        Attribute(key, *rng.choice(ATTRIBUTE_KINDS)) for key in "xy" if rng.random() < 0.15
    )
    kinds = ("overlapping", "nested", "mixed", "ANY", "text", "EMPTY")
    (kind,) = rng.choices(kinds, (60, 32, 6, 2, 0, 0) if name == "r" else (14, 18, 7, 2, 39, 20))
    if kind in ("ANY", "EMPTY"):
        return Element(kind, attributes=attributes)
    if kind in ("mixed", "text"):
        return Element("mixed", any_of(pool if kind == "mixed" else ()), attributes)
    while True:
        model = (
            overlapping_model(rng, pool) if kind == "overlapping" else nested_model(rng, pool, 3)
        )
        if len(names_in(model)) <= MOST_MENTIONS:
            return Element("children", model, attributes)


def nested_model(rng, pool, depth):
    parts = tuple(
        nested_model(rng, pool, depth - 1)
        if depth > 1 and rng.random() < 0.35
        else Particle(rng.choice(pool), suffix=_suffix(rng))
        for _ in range(rng.choice((1, 2, 2, 3)))
    )
    return Particle(joint=rng.choice(",|"), parts=parts, suffix=_suffix(rng))


def overlapping_model(rng, pool):
    """Positions that share children, in a row like `(a?, b+, c?)` or rivals like `(a+ | b+)`."""
    if rng.random() < 0.6:
        return _row(rng, pool, rng.randint(2, 4))
    rows = (_row(rng, pool, rng.randint(1, 2)) for _ in range(rng.randint(2, 3)))
    return Particle(joint="|", parts=tuple(rows))


def _row(rng, pool, length):
    return Particle(parts=tuple(_position(rng, pool) for _ in range(length)))


def _position(rng, pool):
    suffix = rng.choice(("", "?", "?", "+", "+", "*"))
    if len(pool) == 1 or rng.random() < 0.65:
        return Particle(rng.choice(pool), suffix=suffix)
    return Particle(joint="|", parts=tuple(map(Particle, rng.sample(pool, 2))), suffix=suffix)


def _suffix(rng):
    return rng.choice(("", "", "", "?", "*", "+"))


def structured_dtd(rng):
    """A non-recursive DTD of the paper's productions: text, empty, sequence, choice and star."""
    names = NAMES[: rng.randint(4, len(NAMES))]
    return {
        name: _structured_element(rng, names[i + 1 :], may_be_leaf=i > 0)
        for i, name in enumerate(names)
    }


def _structured_element(rng, later, may_be_leaf):
    if not later or (may_be_leaf and rng.random() < 0.3):
        return Element("EMPTY") if rng.random() < 0.25 else Element("mixed", any_of(()))
    joint = rng.choice(",||**")
    if joint == "*":
        return Element("children", Particle(parts=(Particle(rng.choice(later), suffix="*"),)))
    children = rng.sample(later, min(len(later), rng.choice((2, 3, 3, 4))))
    return Element("children", Particle(joint=joint, parts=tuple(map(Particle, children))))


def random_policy(rng, dtd, *, total=None, density=None):
    """A policy that allows about `density` of the valid operations. None leaves it to chance."""
    finite = list(plain_instances(dtd))
    roots = rng.choice((None, finite[:1], finite[:1], rng.sample(finite, min(2, len(finite)))))
    total = rng.random() < 0.5 if total is None else total
    density = rng.choice(DENSITIES) if density is None else density
    denied_share = 1 if total else rng.choice((0.1, 0.3, 0.7))

    def mark():
        if rng.random() < density:
            return "allow"
        return "deny" if rng.random() < denied_share else "unset"

    marks = {operation: mark() for operation in valid_operations(dtd, roots)}
    return Policy(marks, roots, rng.choice(("deny", "deny", "allow")) if total else None)


def policy_text(policy, schema="schema.dtd"):
    """The policy in format 1, with a rule for each operation that the default does not cover."""
    lines = ["xaclint: 1", f"schema: {schema}"]
    if policy.roots:
        names = ", ".join(policy.roots)
        lines.append(f"root: {names}" if len(policy.roots) == 1 else f"root: [{names}]")
    if policy.default:
        lines.append(f"default: {policy.default}")
    for mark in ("allow", "deny"):
        operations = sorted(marked(policy.marks, mark))
        if operations and mark != policy.default:
            lines += [f"{mark}:", *(f"  - {_rule_text(operation)}" for operation in operations)]
    return "\n".join(lines) + "\n"


def _rule_text(operation):
    words = operation.split()
    fields = (f"{key}: {name}" for key, name in zip(words[::2], words[1::2], strict=True))
    return "{" + ", ".join(fields) + "}"
