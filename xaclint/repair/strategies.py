"""Runs a strategy on each element that has a finding."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import NamedTuple

from xaclint.analysis.consistency import Analysis
from xaclint.files.diagnostics import Diagnostic, InputError, Related, error
from xaclint.files.wording import quoted
from xaclint.operations.sets import Operations, subtract, unite
from xaclint.policy.permissions import Permissions
from xaclint.repair.lower_bound import lower_bound
from xaclint.repair.minimum import Effort, Solution, estimate, minimum
from xaclint.repair.naive import naive
from xaclint.repair.options import Options
from xaclint.repair.problem import Problem, Violation, problems
from xaclint.repair.seal import seal
from xaclint.repair.setcover import setcover
from xaclint.repair.tolerance import Tolerance


class Withdrawal(NamedTuple):
    operations: Operations
    lower_bound: int
    problems: Mapping[str, Problem]
    """Those of the first round. Empty if there had to be more rounds."""


def withdraw(
    permissions: Permissions,
    analysis: Analysis,
    accepted: Tolerance,
    strategy: str,
    options: Options,
) -> Withdrawal:
    """Raises `InputError` when rules marked `keep` leave no repair.

    A withdrawal can mark a type that had no finding when types share a name, and so their rules,
    or when some findings are accepted. Otherwise one round is enough.
    """
    space = analysis.space
    settles = len(space.types) == len(space.tables) and not accepted.rebuilt
    solver = cache(_solver(strategy, options))
    result = Withdrawal({}, 0, {})
    while found := problems(analysis, accepted, total=permissions.total, locked=permissions.kept):
        _check_locks(permissions, analysis, found)
        solutions = {}
        # The small ones go first, so that the large cannot take all of the effort.
        ordered = sorted(found.items(), key=lambda item: item[1].allowed.bit_count())
        for number, (name, problem) in enumerate(ordered, 1):
            options.progress(f"{strategy}: {name} ({number} of {len(found)})")
            solutions[name] = solver(problem)
        withdrawn = {name: found[name].allowed & ~kept for name, (kept, _) in solutions.items()}
        if result.operations:
            result = Withdrawal(unite([result.operations, withdrawn]), result.lower_bound, {})
        else:
            result = Withdrawal(withdrawn, sum(s.lower_bound for s in solutions.values()), found)
        if settles or not any(withdrawn.values()):
            break
        denied = unite([analysis.denied, withdrawn]) if permissions.total else analysis.denied
        analysis = Analysis(space, subtract(analysis.allowed, withdrawn), denied)
    return result


def _solver(strategy: str, options: Options) -> Callable[[Problem], Solution]:
    effort = Effort(options.effort)

    def exact(problem: Problem) -> Solution:
        return minimum(problem, effort, options.justifications)

    def sealed(problem: Problem) -> int:
        rest = seal(problem)
        return rest.allowed if rest.is_repaired(rest.allowed) else exact(rest).kept

    if strategy in ("minimum", "estimate"):
        return exact if strategy == "minimum" else estimate
    heuristics: dict[str, Callable[[Problem], int]] = {
        "naive": naive,
        "setcover": lambda problem: setcover(problem, options.justifications),
        "seal": sealed,
    }
    return lambda problem: Solution(heuristics[strategy](problem), lower_bound(problem))


def _check_locks(
    permissions: Permissions, analysis: Analysis, found: Mapping[str, Problem]
) -> None:
    conflicts = [
        _conflict(permissions, analysis, name, violation)
        for name, problem in found.items()
        if problem.locked and (violation := next(problem.violations(problem.locked), None))
    ]
    if conflicts:
        raise InputError(*conflicts)


def _conflict(
    permissions: Permissions, analysis: Analysis, name: str, violation: Violation
) -> Diagnostic:
    space = permissions.space
    table = space.tables[name]
    source, target = violation.goal
    if source == target:
        children = [
            key for t in space.named[name] for key in space.child_keys(t[0].key, 1 << source)
        ]
        nearest = min(
            (key for key in children if key in analysis.marked), key=analysis.marked.__getitem__
        )
        operation = space.types[space.descent(nearest, analysis.marked)[-1]].first(analysis.denied)
    else:
        operation = table.step(violation.goal)
    steps = table.grid.mask(violation.steps)
    keeps = [(rule, mask) for rule, mask in permissions.grants(name) if rule.keep]
    direct = [rule for rule, mask in keeps if mask & steps]
    whole = not steps & ~permissions.kept[name]
    related = [Related("kept here", rule.span) for rule in (direct if whole else dict(keeps))]
    deny, default = permissions.denying_rule(operation), permissions.policy.default
    span = deny.span if deny else default.span if default else related[0].span
    route = quoted(dict.fromkeys(map(table.step, violation.steps)))
    message = (
        f"no repair is left: `{operation}` is bypassed by {route}, which `keep: true` protects"
    )
    note = "help: drop a `keep`, or stop denying it (`--strategy grant`)"
    return error("unrepairable", message, span, note, related=related)._replace(label="denied here")
