"""Which rule, guard or default makes the difference to a step."""

from collections.abc import Iterator, Sequence

from xaclint.difference.alignment import Standing
from xaclint.difference.causes import Cause, CauseList, Causes, Kind
from xaclint.difference.renumbering import Renumbering
from xaclint.operations.bits import EMPTY
from xaclint.operations.names import Place
from xaclint.operations.table import OperationMask
from xaclint.policy.model import Guard, Policy, Rule
from xaclint.policy.permissions import Permissions


class Blame:
    """What both policies say alike is not blamed if a changed default can explain the step."""

    def __init__(self, new: Permissions, old: Permissions, causes: CauseList):
        self._new = new
        self._old = old
        self._causes = causes
        self.renumbered = Renumbering()
        self._unchanged = _wordings(new.policy) & _wordings(old.policy)
        self._known: dict[int, tuple[Causes, bool]] = {}

    def guard(self, guard: Guard, standing: Standing) -> Causes:
        return self._blamed("guard", guard, standing)

    def rules(
        self, standing: Standing, place: Place, old_place: Place, mask: OperationMask
    ) -> Iterator[tuple[Causes, OperationMask]]:
        """Splits operations that are valid in both schemas, and that only the new rules allow."""
        tables = self._old.graph.tables[place.name], self._new.graph.tables[place.name]
        for rule, operations in self._old.deny_rules:
            if part := mask & self.renumbered(operations.get(old_place, EMPTY), *tables):
                yield self._blamed("deny", rule, standing), part
                mask ^= part
        for rule, granted in self._new.grants(place):
            if part := mask & granted:
                yield self._blamed("allow", rule, standing), part
                mask ^= part
        if mask:
            yield self._causes.bit(Cause("default", self._new.policy.span_of(None))), mask

    def _blamed(self, kind: Kind, entry: Rule | Guard, standing: Standing) -> Causes:
        if id(entry) not in self._known:
            cause = Cause(kind, entry.span, detail=entry.summary)
            is_unchanged = (kind, _wording(entry)) in self._unchanged
            self._known[id(entry)] = self._causes.bit(cause), is_unchanged
        own, is_unchanged = self._known[id(entry)]
        return standing.moved if is_unchanged and standing.moved else own


def _wordings(policy: Policy) -> set[tuple[str, object]]:
    sections: dict[str, Sequence[Rule | Guard]]
    sections = {"allow": policy.allow, "deny": policy.deny, "guard": policy.never}
    return {(kind, _wording(each)) for kind, entries in sections.items() for each in entries}


def _wording(entry: Rule | Guard) -> object:
    if isinstance(entry, Guard):
        return entry.summary
    return entry.summary, frozenset(map(_wording, entry.exceptions))
