"""Repairs roles that are held together.

A role's patch reaches every combination that the role is in, and may open a leak there. So all of
those are checked again after each patch, until none leaks.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from xaclint.analysis.bypasses import Bypass
from xaclint.files.diagnostics import InputError, error
from xaclint.operations.budget import BudgetSpentError
from xaclint.operations.sets import NO_OPERATIONS, Operations, by_name, intersect, size, unite
from xaclint.patch.edit import rewrite
from xaclint.patch.model import Patch
from xaclint.patch.repair import Measure, Repair
from xaclint.patch.together import denying, guarding
from xaclint.policy.binding import bind, too_many_places
from xaclint.policy.model import REPAIR_REASON, Policy
from xaclint.policy.reader import read_policy
from xaclint.policy.spelled import grammar_for
from xaclint.project.checking import bypass_findings
from xaclint.project.combining import check_together, combined_permissions, known_leaks
from xaclint.project.results import Checked, Run
from xaclint.project.spelling import parse_operations, spell_operations
from xaclint.project.workspace import Workspace
from xaclint.repair.options import Options
from xaclint.repair.strategies import Method, Withdrawer
from xaclint.repair.tolerance import Tolerance

_MOST_PATCHES_FOR_A_ROLE = 50
_MOST_GRANTS_TO_LIST = 2_000

_Group = tuple[Path, ...]
"""The files of one role, or of a combination."""
_Roles = Mapping[Path, Checked]


class _Move(NamedTuple):
    """One role after a patch."""

    role: Checked
    lost: Operations = NO_OPERATIONS


class Settlement:
    def __init__(
        self,
        workspace: Workspace,
        run: Run,
        options: Options,
        repair_alone: Callable[[Checked, Options], Repair],
    ):
        self.roles = {role.source.path: role for role in run.checked}
        """Each as it is after the patches so far."""
        self.measures: dict[Path, list[Measure]] = {}
        self._workspace = workspace
        self._options = options
        self._repair_alone = repair_alone
        self._strategies = {role.source.path: role.strategy for role in run.checked}
        self._holdings = {_group(each): each.holding for each in run.combinations}
        # A patch moves rules, so what is accepted is known by their wording.
        self._accepted = {}
        for checked in (*run.checked, *run.combinations):
            accepted = set(map(_cause, checked.accepted)) - set(map(_cause, checked.open))
            self._accepted[_group(checked)] = accepted
        self._pending = dict.fromkeys(_group(each) for each in run.combinations if each.open)

    def settle(self, patches: Sequence[Patch]) -> None:
        """Starts from the patches that repair roles alone. Raises `InputError`."""
        for patch in patches:
            if any(patch.source.path in group for group in self._holdings):
                self._put(self._read(patch))
        while self._pending:
            group = min(self._pending, key=len)
            checked = self._check(group, self.roles)
            if not checked.open:
                del self._pending[group]
                continue
            try:
                move = self._move_for(checked)
            except BudgetSpentError as limit:
                raise InputError(too_many_places(checked.permissions.policy, limit)) from None
            self._record(checked, move)
            self._put(move.role)

    def _record(self, checked: Checked, move: _Move) -> None:
        path = move.role.source.path
        old_guards = self.roles[path].permissions.policy.never
        guards = move.role.permissions.policy.never[len(old_guards) :]
        lost = [step.operation for step in checked.permissions.places.base.each(move.lost)]
        measures = self.measures.setdefault(path, [])
        measures.append(Measure([source.name for source in checked.sources], guards, lost))
        if len(measures) > _MOST_PATCHES_FOR_A_ROLE:
            raise _unrepairable(checked, "each patch opens another leak")

    def _put(self, role: Checked) -> None:
        path = role.source.path
        self.roles[path] = role
        self._pending |= dict.fromkeys([(path,), *self._combinations_with(path)])

    def _combinations_with(self, path: Path) -> list[_Group]:
        return [group for group in self._holdings if path in group]

    def _read(self, patch: Patch) -> Checked:
        """Reads a patched text as any policy is read. Raises `InputError`."""
        schema = self._workspace.policy(patch.source.path).schema
        assert schema
        assert schema.grammar
        policy, faults = read_policy(patch.source.with_text(patch.text))
        if policy and not faults:
            permissions, faults = bind(policy, grammar_for(policy, schema.grammar))
            if permissions:
                return Checked(permissions)
        cause = next(fault.message for fault in faults if fault.severity == "error")
        message = f"the rewritten policy failed its check and is not shown: {cause}"
        raise InputError(error("unrepairable", message, patch.source.span()))

    def _check(self, group: _Group, roles: _Roles) -> Checked:
        if holding := self._holdings.get(group):
            policies = tuple(roles[path].permissions.policy for path in group)
            alone = {roles[path].source: roles[path] for path in group}
            checked = check_together(self._workspace, holding._replace(policies=policies), alone)
        else:
            checked = Checked(roles[group[0]].permissions)
        for finding in bypass_findings(checked):
            assert finding.bypass
            is_accepted = _cause(finding.bypass) in self._accepted[group]
            (checked.accepted if is_accepted else checked.open).append(finding.bypass)
        return checked

    def _move_for(self, checked: Checked) -> _Move:
        bypass = checked.open[0]
        owner = bypass.rule.span.source.path
        checked.strategy = self._strategies[owner]
        if checked.holding is None:
            repair = self._repair_alone(checked, self._options)
            return _Move(self._read(repair.patch), repair.lost)
        if checked.strategy == "grant":
            raise _unrepairable(checked, "the strategy `grant` repairs only single policies")
        if checked.strategy in ("auto", "guard") and (move := self._by_guard(checked, bypass)):
            return move
        # The role whose rule is bypassed comes first.
        for host in sorted(_group(checked), key=lambda path: path != owner):
            with suppress(InputError):
                return self._by_denial(checked, host)
        return self._by_withdrawal(checked)

    def _by_guard(self, checked: Checked, bypass: Bypass) -> _Move | None:
        """Guards that end the bypass, and block no grant."""
        host = bypass.rule.span.source.path
        policy = self.roles[host].permissions.policy
        for patch in guarding(policy, checked.permissions, bypass):
            with suppress(InputError):
                roles = {**self.roles, host: self._read(patch)}
                after = self._check(_group(checked), roles)
                is_closed = all(each.rule.summary != bypass.rule.summary for each in after.open)
                if is_closed and _permitted(after) == _permitted(checked):
                    # This raises if another role can set what the guard goes by.
                    for group in self._combinations_with(host):
                        policies = [roles[path].permissions.policy for path in group]
                        combined_permissions(self._workspace, policies)
                    return _Move(roles[host])
        return None

    def _by_denial(self, checked: Checked, host: Path) -> _Move:
        """Has one role deny grants of the others. Raises `InputError` if that is not enough."""
        policies = []
        for path in _group(checked):
            policy = self.roles[path].permissions.policy
            policies.append(_kept(policy) if path == host else policy)
        together, withdrawn = self._withdrawal(checked, policies)
        patch = denying(self.roles[host].permissions.policy, together.permissions, withdrawn)
        return _Move(self._read(patch), by_name(withdrawn))

    def _by_withdrawal(self, checked: Checked) -> _Move:
        """Takes grants from a role that has them, and so from all of its members."""
        roles = [self.roles[path] for path in _group(checked)]
        together, withdrawn = self._withdrawal(checked, [role.permissions.policy for role in roles])
        lines = spell_operations(together.permissions.places, withdrawn)
        for role in roles:
            for own in _readings(role, lines):
                if own and not intersect(own, role.permissions.locked):
                    patch = rewrite(role.permissions, withdraw=own, reason=REPAIR_REASON)
                    return _Move(self._read(patch), by_name(own))
        raise _unrepairable(checked, "no one role can give up the grants that make it")

    def _withdrawal(
        self, checked: Checked, policies: Sequence[Policy]
    ) -> tuple[Checked, Operations]:
        """The combination of these policies, and grants without which it has no open leak."""
        permissions = combined_permissions(self._workspace, policies)
        accepted = unite(bypass.operations for bypass in checked.accepted)
        lines = spell_operations(checked.permissions.places, accepted)
        known = known_leaks(permissions, [self.roles[path] for path in _group(checked)])
        still_open = by_name(unite(bypass.operations for bypass in checked.open))
        if not intersect(by_name(accepted), still_open):
            known = unite([known, parse_operations(permissions.places, lines)])
        together = Checked(permissions, checked.holding, known)
        withdrawer = Withdrawer(permissions, together.analysis, Tolerance(), self._options)
        withdrawn = withdrawer.withdraw(_method(checked, withdrawer)).operations
        if not withdrawn:
            raise _unrepairable(checked, "no grant was found to withdraw")
        return together, withdrawn


def _group(checked: Checked) -> _Group:
    return tuple(source.path for source in checked.sources)


def _cause(bypass: Bypass) -> object:
    return bypass.rule.span.source.path, bypass.code, bypass.rule.summary, bypass.by_default


def _permitted(checked: Checked) -> int:
    return size(by_name(checked.analysis.permitted))


def _kept(policy: Policy) -> Policy:
    return policy._replace(allow=tuple(rule._replace(keep=True) for rule in policy.allow))


def _method(checked: Checked, withdrawer: Withdrawer) -> Method:
    if checked.strategy in ("minimum", "seal", "setcover", "naive"):
        return checked.strategy
    return "seal" if withdrawer.size > _MOST_GRANTS_TO_LIST else "minimum"


def _readings(role: Checked, lines: Sequence[str]) -> Iterator[Operations]:
    """A role's grants among these operations: exactly, and then wherever they have those names."""
    places, allowed = role.permissions.places, role.permissions.allowed
    yield intersect(parse_operations(places, lines), allowed)
    anywhere = [line.partition(" where ")[0] for line in lines]
    yield intersect(parse_operations(places, anywhere), allowed)


def _unrepairable(checked: Checked, why: str) -> InputError:
    who = checked.holding.description if checked.holding else "this role is held with others"
    message = f"{who}, and that leak cannot be repaired: {why}"
    return InputError(error("unrepairable", message, checked.source.span()))
