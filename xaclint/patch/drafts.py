"""Patches that withdraw grants, and the choice among them."""

from collections.abc import Callable, Container, Iterator, Mapping
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from xaclint.operations.names import ElementName
from xaclint.operations.sets import size
from xaclint.operations.table import OperationMask
from xaclint.patch.edit import TooLongError, rewrite
from xaclint.patch.model import READABLE_LINES, Patch
from xaclint.patch.revision import Revision
from xaclint.policy.model import REPAIR_REASON, Rule
from xaclint.policy.permissions import Permissions
from xaclint.repair.minimum import alternatives
from xaclint.repair.strategies import Method, Withdrawal, Withdrawer

_MOST_VARIANTS = 60
_MOST_WITHDRAWN_TO_VARY = 100
# Past this many grants, `auto` trusts the greedy repair to tell that the minimum is unreadable.
_LARGE = 2_000


class Draft(NamedTuple):
    """A patch that has not been checked yet."""

    strategy: str
    withdrawal: Withdrawal
    patch: Patch
    lines: int
    """How many lines the patch adds or removes."""


class Drafter(NamedTuple):
    permissions: Permissions
    withdrawer: Withdrawer
    apply: Callable[[Revision], Patch] | None = None
    dead: Container[Rule] = ()
    """These two are as for `rewrite`."""

    def auto(self) -> Draft:
        """`minimum`, unless its patch is long and `seal`'s is shorter."""
        greedy = self.withdrawer.withdraw("greedy")
        sealed = None
        if size(greedy.operations) > _LARGE:
            draft = self._short_draft(greedy, READABLE_LINES)
            if draft is None:
                sealed = self.by("seal")
                draft = self._short_draft(greedy, sealed.lines)
                if draft is None:
                    return sealed
            if size(greedy.operations) == greedy.lower_bound:
                return draft
        exact = self.by("minimum")
        if exact.lines <= READABLE_LINES:
            return exact
        return _shorter(exact, sealed or self.by("seal"))

    def by(self, method: Method) -> Draft:
        draft = self._draft(method, self.withdrawer.withdraw(method))
        if method == "minimum":
            return self._tidiest(draft)
        return draft

    def _short_draft(self, withdrawal: Withdrawal, most_lines: int) -> Draft | None:
        with suppress(TooLongError):
            return self._draft("minimum", withdrawal, most_lines)
        return None

    def _draft(self, strategy: str, withdrawal: Withdrawal, most_lines: int | None = None) -> Draft:
        withdrawn = withdrawal.operations
        patch = rewrite(
            self.permissions,
            withdraw=withdrawn,
            reason=REPAIR_REASON,
            most_lines=most_lines,
            apply=self.apply,
            dead=self.dead,
        )
        return Draft(strategy, withdrawal, patch, patch.changed_lines)

    def _tidiest(self, draft: Draft) -> Draft:
        """Among equally small repairs: the shorter patch, then deletes rather than inserts."""
        choices = self._choices(draft.withdrawal)
        if not choices:
            return draft

        def redraft(chosen: Mapping[ElementName, OperationMask]) -> Draft:
            withdrawn = {place: chosen[place.name] for place in draft.withdrawal.problems}
            return self._draft(draft.strategy, draft.withdrawal._replace(operations=withdrawn))

        def variants() -> Iterator[Mapping[ElementName, OperationMask]]:
            """The other extreme, and then the best so far with one name changed."""
            yield {name: masks[-1] for name, masks in choices.items()}
            for rank in range(max(map(len, choices.values()))):
                for name, masks in choices.items():
                    so_far = {at.name: mask for at, mask in best.withdrawal.operations.items()}
                    if rank < len(masks) and masks[rank] != so_far[name]:
                        yield {**so_far, name: masks[rank]}

        best = redraft({name: masks[0] for name, masks in choices.items()})
        for variant in islice(variants(), _MOST_VARIANTS):
            best = _shorter(best, redraft(variant))
        return best

    def _choices(self, withdrawal: Withdrawal) -> Mapping[ElementName, list[OperationMask]]:
        """For each name, what repairs of the same size withdraw in its places that leak."""
        if size(withdrawal.operations) > _MOST_WITHDRAWN_TO_VARY:
            return {}
        if not self.withdrawer.choices_are_local(withdrawal):
            return {}
        choices = {}
        for place, problem in withdrawal.problems.items():
            table = self.permissions.graph.tables[place.name]
            kept = problem.allowed & ~table.pairs(withdrawal.operations[place])
            if place.name not in choices:
                others = map(problem.withdrawn, alternatives(problem, kept))
                choices[place.name] = list(map(OperationMask, others))
        return choices


def _shorter(first: Draft, second: Draft) -> Draft:
    """The draft with fewer lines, or else the first."""
    return min(first, second, key=lambda draft: draft.lines)
