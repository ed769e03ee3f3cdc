"""Seeded random rules, in small sets that tend to open a route or to come close to one."""

from tests.oracle.generate import takes_and_puts
from tests.oracle.paths.policy import NAME_KEYS, PATH_KEYS, covers, fields_of
from tests.oracle.paths.sites import (
    name_or_glob,
    random_path,
    random_test,
    random_tests,
    settable,
)
from tests.oracle.reader import listed


class RuleMaker:
    """Each recipe yields (side, rule). A rule may be faulty, so `is_sound` must be asked."""

    def __init__(self, rng, sites):
        self.rng = rng
        self.sites = {site.tags: site for site in sites}
        self.steps = [(operation, site) for site in sites for operation in site.operations]

    def any_rule(self):
        yield self.rng.choice(("allow", "deny")), self._rule(*self.rng.choice(self.steps))

    def blankets(self):
        for side in self.rng.sample(("allow", "allow", "deny", "deny"), self.rng.randint(1, 3)):
            _, site = self.rng.choice(self.steps)
            rule = {"all": "*", "under": self._under(site)}
            yield side, self._embellished(rule)

    def rebuilding(self):
        """Lets an ancestor go and come back, and denies a step below it."""
        operation, site = self.rng.choice(self.steps)
        if len(site.tags) > 1:
            depth = self.rng.randrange(1, len(site.tags))
            parent = self.sites[site.tags[:depth]]
            yield from self._relay(parent, site.tags[depth].name, closed=True)
            yield "deny", self._rule(operation, site)

    def chain(self):
        """Allows steps in one element that follow on from one another, and denies another there."""
        operation, site = self.rng.choice(
            [s for s in self.steps if takes_and_puts(s[0])] or self.steps
        )
        if ends := takes_and_puts(operation):
            yield from self._relay(site, ends[0], closed=False)
            yield "deny", self._rule(operation, site)

    def relabelling(self):
        """Makes a step depend on one or two attributes, and lets the role set them."""
        rng = self.rng
        labelled = [(operation, site) for operation, site in self.steps if _labels(site)]
        unlockable = [(op, site) for op, site in labelled if op[:3] == "set" and _labels(site)[1:]]
        if not labelled:
            return
        operation, site = rng.choice(unlockable if unlockable and rng.random() < 0.5 else labelled)
        labels = rng.sample(_labels(site), len(_labels(site)))
        # A test of the very attribute that the step sets is the least likely to be got round.
        labels.sort(key=lambda label: _setting(site, *label) == operation)
        tests = {}
        for depth, attribute in labels[: rng.choice((1, 1, 2))]:
            tests[depth] = tests.get(depth, "") + random_test(rng, site, depth, attribute)
            setting = _setting(site, depth, attribute)
            holder = self.sites[site.tags[: depth + 1]]
            if rng.random() < 0.6:
                yield "allow", self._rule(setting, holder, {})
                continue
            # Grants that themselves depend on attributes may lead one way only.
            holders = [other for step, other in self.steps if step == setting]
            for each in (holder, rng.choice(holders), rng.choice(holders)):
                own_tests = random_tests(rng, each, range(len(each.tags)), 0.6)
                yield "allow", self._rule(setting, each, own_tests)
        side = rng.choice(("allow", "deny", "deny"))
        yield side, self._rule(operation, site, tests)
        if side == "deny":
            yield "allow", self._rule(operation, site, {})

    def _relay(self, site, start, closed):
        """Grants of which each takes away what the last put in. Closed ones try to end at start."""
        ends = {step: pair for step in site.operations if (pair := takes_and_puts(step))}
        held = start
        for count in range(self.rng.randint(2, 3)):
            onward = [step for step in ends if ends[step][0] == held]
            back = [step for step in onward if ends[step][1] == start]
            if not onward:
                return
            if closed and back and self.rng.random() < 0.8:
                onward = back
            step = self.rng.choice(onward)
            yield "allow", self._rule(step, site)
            held = ends.pop(step)[1]
            if held == start and count:
                return

    def _rule(self, operation, site, tests=None):
        return self._embellished(self._plain_rule(operation, site, tests))

    def _plain_rule(self, operation, site, tests=None):
        """A rule with one name or path in each field, meant to cover this step."""
        rng = self.rng
        if tests is None:
            tests = random_tests(rng, site, range(len(site.tags)), 0.25)
        fields = fields_of(operation)
        rule = {key: name_or_glob(rng, fields[key]) for key in NAME_KEYS if key in fields}
        path_key = "edit" if "edit" in fields else "in"
        if rng.random() < 0.12:
            rule, path_key = {}, "all"
        if rng.random() < 0.1:
            rule.pop("with", None)
        under = None
        if rng.random() < 0.3:
            depth = min(tests, default=rng.randrange(len(site.tags)))
            moved = {d: test for d, test in tests.items() if d == depth}
            tests = {d: test for d, test in tests.items() if d != depth}
            under = random_path(rng, site.ancestor(depth), moved)
        if tests or path_key != "in" or rng.random() < 0.75:
            rule[path_key] = random_path(rng, site, tests)
        if under:
            rule["under"] = under
        return rule

    def _under(self, site):
        ancestor = site.ancestor(self.rng.randrange(len(site.tags)))
        tests = random_tests(self.rng, ancestor, range(len(ancestor.tags)), 0.5)
        return random_path(self.rng, ancestor, tests)

    def _embellished(self, rule):
        """The rule, at times with a second item in some fields, or with exceptions."""
        rng = self.rng
        if rng.random() < 0.25:
            for _ in range(4):
                other = self._plain_rule(*rng.choice(self.steps))
                for key in [key for key in rule if key in other]:
                    longer = rule | {key: [rule[key], other[key]]}
                    is_new = isinstance(rule[key], str) and rule[key] != other[key]
                    if is_new and self.is_sound(longer):
                        rule = longer
        if rng.random() < 0.2 and (covered := self._covered(rule, self.steps)):
            exceptions = [self._plain_rule(*rng.choice(covered)) for _ in range(rng.randint(1, 2))]
            if self.is_sound(rule | {"except": exceptions}):
                rule = rule | {"except": exceptions}
        return rule

    def is_sound(self, rule):
        """Whether each name and path covers a step that stays, and each exception takes one out."""
        for key in (*NAME_KEYS, *PATH_KEYS, "under"):
            for item in listed(rule.get(key, [])):
                if not self._covers_any(rule | {key: item}, self.steps):
                    return False
        if "except" not in rule:
            return True
        whole = self._covered(rule | {"except": []}, self.steps)
        return all(self._covers_any(exception, whole) for exception in rule["except"])

    def _covers_any(self, rule, steps):
        return any(covers(rule, operation, site.element) for operation, site in steps)

    def _covered(self, rule, steps):
        return [(step, site) for step, site in steps if covers(rule, step, site.element)]


def _labels(site):
    """Each attribute of the site or an ancestor that can be set, after its element's depth."""
    return [(depth, each) for depth, element in enumerate(site.types) for each in settable(element)]


def _setting(site, depth, attribute):
    return f"set {attribute.name} in {site.tags[depth].name}"


def may_clash(rule, other):
    """Whether two rules share an item in each field, and so may spell one operation alike."""
    for key in (*NAME_KEYS, *PATH_KEYS, "under"):
        if (key in rule) != (key in other):
            return False
        if key in rule and not _spellings(rule[key]) & _spellings(other[key]):
            return False
    return True


def _spellings(items):
    return {item.removeprefix("//").replace('"', "'") for item in listed(items)}
