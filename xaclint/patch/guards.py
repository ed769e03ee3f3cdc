"""Chooses the guards for a repair, by writing them into the policy and analysing it again."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from itertools import chain
from typing import NamedTuple

from xaclint.analysis.bypasses import Bypass
from xaclint.analysis.consistency import Analysis
from xaclint.analysis.goals import Goals
from xaclint.files.diagnostics import InputError
from xaclint.operations.budget import BudgetSpentError
from xaclint.operations.sets import Operations, by_name, intersect, size, unite
from xaclint.patch.editor import apply_revision
from xaclint.patch.model import Patch
from xaclint.patch.recheck import recheck_guards
from xaclint.patch.render import Value
from xaclint.patch.revision import Revision
from xaclint.policy.joint import carried
from xaclint.policy.model import Rule, upholding
from xaclint.policy.permissions import Permissions
from xaclint.repair.guard import Candidates, Choice, NewGuard, as_entries

_MOST_TRIALS = 16
_MOST_TRIALS_IN_A_HURRY = 3


class Guarded(NamedTuple):
    """A policy with new guards, as read from its patched text."""

    guards: Choice
    revision: Revision
    patch: Patch
    permissions: Permissions
    analysis: Analysis
    blocked: Operations
    """What was permitted, and is now stopped on every document."""
    unprotected: Operations
    """What the guards were meant for, and a changed copy still imitates somewhere."""
    cut_short: bool = False
    """Whether the search would have gone on, had it not been hurried."""

    @property
    def breaks_a_lock(self) -> bool:
        return bool(intersect(self.blocked, self.permissions.locked))

    @property
    def rank(self) -> tuple[bool, int, int, int]:
        """The lower, the better."""
        return self.breaks_a_lock, size(self.unprotected), size(self.blocked), len(self.guards)


def choose_guards(
    permissions: Permissions, analysis: Analysis, bypasses: Sequence[Bypass], *, hurried: bool
) -> Guarded | None:
    """The best guards found against these bypasses, if any help. Only a rebuild calls for one."""
    rebuilt: dict[Rule, Operations] = {}
    for bypass in bypasses:
        if bypass.rebuilds and not bypass.by_default:
            rebuilt[bypass.rule] = unite([rebuilt.get(bypass.rule, {}), bypass.operations])
    choices = {}
    for rule, operations in rebuilt.items():
        if own := Candidates(permissions, rule, operations).against_rebuilding():
            choices[rule] = own
    wanted = by_name(unite(rebuilt.values()))
    search = _Search(permissions, analysis, choices, wanted)
    best = search.best(_MOST_TRIALS_IN_A_HURRY if hurried else _MOST_TRIALS)
    if best is None or best.breaks_a_lock or best.unprotected == wanted:
        return None
    return best._replace(cut_short=hurried and search.ran_out)


class _Search:
    """Starts from each rule's first choice, and keeps every single change that improves on it."""

    def __init__(
        self,
        permissions: Permissions,
        analysis: Analysis,
        choices: dict[Rule, list[Choice]],
        wanted: Operations,
    ):
        self._permissions = permissions
        self._analysis = analysis
        self._choices = choices
        self._wanted = wanted
        self._trial = cache(self._try)
        self._trials_left = 0
        self.ran_out = False

    def best(self, most_trials: int) -> Guarded | None:
        self._trials_left = most_trials
        guards = tuple(chain.from_iterable(each[0] for each in self._choices.values()))
        best = self._trial(guards)
        while not (best and _is_perfect(best)):
            trials = map(self._trial, self._neighbours(guards))
            better = next((each for each in trials if each and _improves(each, best)), None)
            if better is None:
                break
            best, guards = better, better.guards
        return best

    def _neighbours(self, guards: Choice) -> Iterator[Choice]:
        """The guards with one of them less, and then with another choice for one rule."""
        for dropped in guards:
            yield tuple(guard for guard in guards if guard != dropped)
        for rule, choices in self._choices.items():
            others = [guard for guard in guards if guard.rule != rule]
            for choice in choices:
                yield (*others, *choice)

    def _try(self, guards: Choice) -> Guarded | None:
        """None if the policy cannot have these guards, or the trials are used up."""
        if not guards:
            return None
        if not self._trials_left:
            self.ran_out = True
            return None
        self._trials_left -= 1
        with suppress(InputError, BudgetSpentError):
            return self._guarded(guards)
        return None

    def _guarded(self, guards: Choice) -> Guarded:
        before = self._permissions
        revision = Revision({"never": Revision(appended=list(_entries(guards)))})
        patch = apply_revision(before.policy, revision)
        after, analysis = recheck_guards(before, patch)
        blocked = analysis.blocked
        if blocked and self._analysis.blocked:
            was_permitted = carried(self._analysis.permitted, before.places, after.places)
            blocked = intersect(blocked, was_permitted)
        unprotected = intersect(self._wanted, by_name(_still_rebuilt(analysis)))
        return Guarded(guards, revision, patch, after, analysis, blocked, unprotected)


def _still_rebuilt(analysis: Analysis) -> Operations:
    """The denied operations that a changed copy may imitate. Guards do not end other routes."""
    if analysis.consistent:
        return {}
    rebuilds = {}
    for key, parent in analysis.parents.items():
        rebuilds[key] = Goals(rebuilds=parent.proved.goals.rebuilds | parent.doubts.rebuilds)
    return intersect(analysis.reached(rebuilds), analysis.denied)


def _is_perfect(guarded: Guarded) -> bool:
    return not (guarded.unprotected or guarded.blocked)


def _improves(trial: Guarded, best: Guarded | None) -> bool:
    return best is None or trial.rank < best.rank


def _entries(guards: Sequence[NewGuard]) -> Iterator[Value]:
    # One order for one set of guards, however the search came by it.
    in_order = sorted(guards, key=lambda guard: guard.rule.span.start)
    for rule, entry in as_entries(in_order):
        yield {**entry, "reason": upholding(rule)}
