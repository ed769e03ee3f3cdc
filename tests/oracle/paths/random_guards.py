"""Seeded random entries for `never`."""

from tests.oracle.paths.policy import guards_in
from tests.oracle.paths.sites import random_path, random_test, random_tests, settable


class GuardMaker:
    """Only `frozen` attributes, as (element name, attribute name), are tested on ancestors."""

    def __init__(self, rng, sites, frozen):
        self.rng = rng
        self.sites = sites
        self.frozen = frozen

    def entries(self):
        """One entry, or one of each kind for the same paths. Empty if they match nothing."""
        rng = self.rng
        site = self._site()
        path = self._path(site)
        if rng.random() < 0.2:
            path = list(dict.fromkeys([path, self._path(self._site())]))
        limits = {}
        if rng.random() < 0.25:
            limits["under"] = self._under(site)
            if rng.random() < 0.2:
                limits["under"] = list(dict.fromkeys([limits["under"], self._under(self._site())]))
        if rng.random() < 0.3:
            namesakes = [other for other in self.sites if other.tags[-1].name == site.tags[-1].name]
            paths = [self._path(rng.choice(namesakes)) for _ in range(rng.choice((1, 1, 2)))]
            exceptions = limits | {"except": paths[0] if len(set(paths)) == 1 else paths}
            if self._is_sound({"add": path} | exceptions):
                limits = exceptions
        if not self._is_sound({"add": path} | limits):
            return []
        kinds = rng.choice((["add"], ["add"], ["remove"], ["remove"], ["add", "remove"]))
        return [{kind: path} | limits for kind in kinds]

    def _site(self):
        """Deep sites are the likelier, since a guard near the root stops nearly everything."""
        weights = [(len(site.tags) - 1) ** 2 + len(settable(site.types[-1])) for site in self.sites]
        return self.rng.choices(self.sites, weights)[0]

    def _path(self, site):
        last = len(site.tags) - 1
        own_tests = random_tests(self.rng, site, [last], 0.7 if last else 1)
        return random_path(self.rng, site, self._frozen_tests(site, range(last)) | own_tests)

    def _under(self, site):
        ancestor = site.ancestor(self.rng.randrange(len(site.tags)))
        depth = len(ancestor.tags) - 1
        if tests := self._frozen_tests(ancestor, [depth]):
            return ancestor.tags[depth].name + tests[depth]
        return random_path(self.rng, ancestor, {})

    def _frozen_tests(self, site, depths):
        tests = {}
        for depth in depths:
            for attribute in site.types[depth].attributes:
                is_frozen = (site.tags[depth].name, attribute.name) in self.frozen
                if is_frozen and self.rng.random() < 0.8:
                    tests[depth] = random_test(self.rng, site, depth, attribute, globs=False)
        return tests

    def _is_sound(self, entry):
        """Whether each path has a match that stays, and each exception takes one out."""
        for guard in guards_in(entry):
            variants = [guard, *(guard._replace(under=(path,)) for path in guard.under)]
            if not all(map(self._matched, variants)):
                return False
            whole = self._matched(guard._replace(exceptions=()))
            for exception in guard.exceptions:
                if self._matched(guard._replace(exceptions=(exception,))) == whole:
                    return False
        return True

    def _matched(self, guard):
        return [site.tags for site in self.sites if guard.matches(site.element)]
