"""Which facts each of a policy's rules asks about, and which can be forgotten where.

Each `under` whose elements can nest in those of the others doubles the number of contexts. But
below a *blanket* rule, `{all: "*", under: ...}`, later rules of its side decide nothing, and below
a blanket that denies, no allow rule does. Their facts are forgotten there, which changes no
permission, so that a dozen blankets make a dozen contexts.
"""

from collections.abc import Iterator
from typing import NamedTuple

from xaclint.operations.bits import EVERY, union
from xaclint.policy.facts import Fact, FactAutomaton, Facts, at, under
from xaclint.policy.guards import Guards
from xaclint.policy.model import Policy, Rule


class _Blanket(NamedTuple):
    fact: Facts
    known: Facts
    """The facts that are still followed where this is the first blanket that holds."""


def under_fact(rule: Rule) -> Fact:
    return under(word.as_path for word in rule.under)


def _facts_of(rule: Rule) -> Iterator[Fact]:
    for word in rule.subjects:
        if word.path:
            yield at(word.path)
    if rule.under:
        yield under_fact(rule)
    for exception in rule.exceptions:
        yield from _facts_of(exception)


def _is_blanket(rule: Rule) -> bool:
    covers_all = rule.verb == "all" and any(word.text == "*" for word in rule.names)
    return covers_all and bool(rule.under) and not rule.exceptions


class Scopes:
    def __init__(self, policy: Policy):
        self.automaton = FactAutomaton()
        deny_facts = union(map(self.needs, policy.deny))
        self.rule_facts = deny_facts | union(map(self.needs, policy.allow))
        self.guards = Guards(policy.never, self.automaton)
        self._blankets: list[_Blanket] = []
        # A finding that a comment accepts at a blanket must not take another rule's with it.
        with_ignores = {ignore.target for ignore in policy.ignores}
        known = self.guards.needs
        for rule in filter(_is_blanket, policy.deny):
            if rule.span not in with_ignores:
                known |= self.needs(rule)
                self._blankets.append(_Blanket(self.bit(under_fact(rule)), known))
        known |= deny_facts | union(self.needs(rule) for rule in policy.allow if rule.keep)
        for rule in filter(_is_blanket, policy.allow):
            known |= self.needs(rule)
            self._blankets.append(_Blanket(self.bit(under_fact(rule)), known))

    def needs(self, rule: Rule) -> Facts:
        """The facts that must be known to tell where a rule applies."""
        return union(map(self.automaton.add, _facts_of(rule)))

    def bit(self, fact: Fact) -> Facts:
        return self.automaton.bits[fact]

    def known(self, facts: Facts) -> Facts:
        """Which facts are followed where these hold. The others may be wrongly missing.

        Each blanket's set holds those of the blankets before it, and going down a document can
        only lead to an earlier blanket. So a fact that is followed has been so all the way.
        """
        return next((blanket.known for blanket in self._blankets if facts & blanket.fact), EVERY)
