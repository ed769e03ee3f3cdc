"""Chooses a repair, writes it into the policy's text, and checks that text again."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from xaclint.analysis.consistency import Analysis
from xaclint.files.diagnostics import InputError, error
from xaclint.operations.sets import Operations, size, subtract, unite
from xaclint.patch.edit import rewrite
from xaclint.patch.model import Patch
from xaclint.policy.binding import bind
from xaclint.policy.permissions import Permissions
from xaclint.policy.reader import read_policy
from xaclint.repair.grant import grant
from xaclint.repair.minimum import alternatives
from xaclint.repair.options import Options
from xaclint.repair.problem import problems
from xaclint.repair.strategies import Withdrawal, withdraw
from xaclint.repair.tolerance import Tolerance

READABLE_LINES = 50
_REASON = "Withdrawn because it opens a route around another deny rule."
_MOST_VARIANTS = 60
_MOST_WITHDRAWN_TO_VARY = 100
# Past this many grants, `auto` trusts an estimate to tell that the minimum is unreadable.
_LARGE = 2_000


class Fix(NamedTuple):
    strategy: str
    withdrawn: Operations
    granted: Operations
    lower_bound: int
    patch: Patch
    permissions: Permissions
    """As read from the patched text."""
    analysis: Analysis

    @property
    def minimum(self) -> bool:
        return not self.granted and size(self.withdrawn) == self.lower_bound


class _Draft(NamedTuple):
    strategy: str
    withdrawal: Withdrawal
    patch: Patch
    lines: int
    """Those that the patch adds or removes."""


def make_fix(
    permissions: Permissions, analysis: Analysis, accepted: Tolerance, options: Options
) -> Fix:
    """Closes every route that is not `accepted`. Raises `InputError`."""
    drafter = _Drafter(permissions, analysis, accepted, options)
    granted: Operations = {}
    if options.strategy == "grant":
        # New grants can open new routes to what was accepted, so that is granted as well.
        granted, accepted = grant(analysis), Tolerance()
        patch = rewrite(permissions, grant=granted, reason=_REASON)
        assert patch is not None  # only a limit on its lines can stop it
        draft = _Draft("grant", Withdrawal({}, 0, {}), patch, 0)
    else:
        draft = drafter.auto() if options.strategy == "auto" else drafter.whole(options.strategy)
    withdrawn, lower_bound, _ = draft.withdrawal
    options.progress("checking the patch")
    expected = unite([subtract(permissions.allowed, withdrawn), granted])
    denied = subtract(permissions.denied, granted)
    denied = unite([denied, withdrawn]) if permissions.total else denied
    after, verdict = reread(permissions, draft.patch.text, (expected, denied), accepted)
    lower_bound = lower_bound if accepted.exact else min(lower_bound, 1)
    return Fix(draft.strategy, withdrawn, granted, lower_bound, draft.patch, after, verdict)


def reread(
    before: Permissions, text: str, expected: tuple[Operations, Operations], accepted: Tolerance
) -> tuple[Permissions, Analysis]:
    """Reads a new text of a policy, which must allow and deny just what is `expected`."""
    source = before.policy.source
    policy, faults = read_policy(source.with_text(text))
    after = None
    if policy and not any(fault.severity == "error" for fault in faults):
        after, faults = bind(policy, before.space.grammar)
    if after is None:
        why = f"has an error ({next(f.message for f in faults if f.severity == 'error')})"
    elif after.space is not before.space or (after.allowed, after.denied) != expected:
        why = "does not change exactly the intended operations"
    else:
        analysis = Analysis(after.space, after.allowed, after.denied)
        excused = accepted.chained or accepted.rebuilt
        if analysis.consistent or (
            excused and not problems(analysis, accepted, total=after.total, locked={})
        ):
            return after, analysis
        why = "is still not consistent"
    message = f"the rewritten policy failed its check and is not shown: it {why}"
    raise InputError(error("unrepairable", message, source.span()))


class _Drafter(NamedTuple):
    permissions: Permissions
    analysis: Analysis
    accepted: Tolerance
    options: Options

    def auto(self) -> _Draft:
        """`minimum`, unless its patch is long and `seal`'s is shorter."""
        estimate = self._withdraw("estimate")
        sealed = None
        if size(estimate.operations) > _LARGE:
            draft = self._draft("minimum", estimate, READABLE_LINES)
            if draft is None:
                sealed = self.whole("seal")
                draft = self._draft("minimum", estimate, sealed.lines)
                if draft is None:
                    return sealed
            if size(estimate.operations) == estimate.lower_bound:
                return draft
        exact = self.whole("minimum")
        if exact.lines <= READABLE_LINES:
            return exact
        return min(exact, sealed or self.whole("seal"), key=lambda draft: draft.lines)

    def whole(self, strategy: str) -> _Draft:
        draft = self._draft(strategy, self._withdraw(strategy))
        assert draft is not None  # only a limit on its lines can stop it
        return self._tidiest(draft) if strategy == "minimum" else draft

    def _withdraw(self, strategy: str) -> Withdrawal:
        return withdraw(self.permissions, self.analysis, self.accepted, strategy, self.options)

    def _draft(
        self, strategy: str, withdrawal: Withdrawal, most_lines: int | None = None
    ) -> _Draft | None:
        operations = withdrawal.operations
        patch = rewrite(
            self.permissions, withdraw=operations, reason=_REASON, most_lines=most_lines
        )
        if patch is None:
            return None
        return _Draft(strategy, withdrawal, patch, patch.changed_lines)

    def _tidiest(self, draft: _Draft) -> _Draft:
        """Among equally small repairs: the shorter patch, then deletes rather than inserts."""
        operations, bound, solved = draft.withdrawal
        space = self.analysis.space
        # Where types share a name, another choice could mark other types.
        shared = any(len(space.named[name]) > 1 for name in solved)
        if not solved or shared or size(operations) > _MOST_WITHDRAWN_TO_VARY:
            return draft
        choices = {
            name: [p.allowed & ~kept for kept in alternatives(p, p.allowed & ~operations[name])]
            for name, p in solved.items()
        }

        def redraft(chosen: Operations) -> _Draft:
            return self._draft(draft.strategy, Withdrawal(chosen, bound, solved)) or draft

        def variants() -> Iterator[Operations]:
            yield {name: masks[-1] for name, masks in choices.items()}
            for rank in range(max(map(len, choices.values()))):
                for name, masks in choices.items():
                    if rank < len(masks) and masks[rank] != best.withdrawal.operations[name]:
                        yield {**best.withdrawal.operations, name: masks[rank]}

        best = redraft({name: masks[0] for name, masks in choices.items()})
        for variant in islice(variants(), _MOST_VARIANTS):
            best = min(best, redraft(variant), key=lambda each: each.lines)
        return best
