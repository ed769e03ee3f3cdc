"""Checks all that a workspace's paths stand for."""

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from xaclint.files.diagnostics import Diagnostic, InputError, UsageError
from xaclint.files.source import Source
from xaclint.files.wording import suggest
from xaclint.policy.permissions import Permissions
from xaclint.policy.reasons import why_absent
from xaclint.project.accepting import Baselines
from xaclint.project.discovery import discover
from xaclint.project.ignores import apply_ignores
from xaclint.project.results import (
    Checked,
    Finding,
    Run,
    bypass_finding,
    carrier_finding,
    fault_finding,
)
from xaclint.project.settings import Settings
from xaclint.project.workspace import OpenPolicy, Workspace

if TYPE_CHECKING:
    from xaclint.policy.holding import Holding


def check(
    workspace: Workspace,
    baselines: Baselines | None = None,
    *,
    scanned_schemas: bool = True,
    progress: Callable[[str], None] = lambda _: None,
) -> Run:
    found = discover(workspace, scanned_schemas=scanned_schemas, progress=progress)
    tally = _Tally(baselines or Baselines(workspace))
    for fault in found.diagnostics:
        tally.add_faults([fault], workspace.settings(fault.span.source.path))
    analysed = _analyse(found.policies, progress)
    holdings: Sequence[Holding] = ()
    faults: Sequence[Diagnostic] = ()
    if sum(bool(each.permissions.policy.documents) for each in analysed.roles) > 1:
        from xaclint.project.combining import find_holdings

        holdings, faults = find_holdings(workspace, analysed.roles)
        analysed.add(map(fault_finding, faults))
    combinations = _analyse_together(workspace, holdings, analysed, progress)
    is_cut_short = any(fault.severity == "error" for fault in faults)
    _count(workspace, found.policies, analysed, tally)
    for uncovered in found.uncovered:
        faults = uncovered.schema.diagnostics
        if not uncovered.named:
            faults = [fault._replace(severity="warning") for fault in faults]
        tally.add_faults(faults, workspace.settings(uncovered.path))
    return _run(tally, analysed, combinations)._replace(
        uncovered=[workspace.name_of(each.path) for each in found.uncovered],
        unread=[workspace.name_of(path) for path in found.unread],
        lacks_combinations=is_cut_short or len(combinations) < len(holdings),
    )


def check_roles(
    workspace: Workspace,
    policies: Sequence[OpenPolicy],
    holdings: "Sequence[Holding]",
    baselines: Baselines,
) -> Run:
    """Checks only these policies, and only these combinations of them."""
    tally = _Tally(baselines)
    analysed = _analyse(policies, lambda _: None)
    combinations = _analyse_together(workspace, holdings, analysed, lambda _: None)
    _count(workspace, policies, analysed, tally)
    return _run(tally, analysed, combinations)


class _Analysed(NamedTuple):
    """By each policy's file. Nothing here is accepted yet."""

    checked: dict[Source, Checked | None]
    findings: dict[Source, list[Finding]]

    @property
    def roles(self) -> list[Checked]:
        return list(filter(None, self.checked.values()))

    def add(self, findings: Iterable[Finding]) -> None:
        """Gives each to the policy that it points at, whose comments and settings then judge it."""
        for finding in findings:
            # A limit may be passed at a schema's declaration.
            first = next(iter(self.findings.values()))
            self.findings.get(finding.span.source, first).append(finding)


def _analyse(policies: Sequence[OpenPolicy], progress: Callable[[str], None]) -> _Analysed:
    analysed = _Analysed({}, {})
    for policy in policies:
        progress(f"checking {policy.source.name}")
        analysed.checked[policy.source], analysed.findings[policy.source] = _check_policy(policy)
    return analysed


def _check_policy(policy: OpenPolicy) -> tuple[Checked | None, list[Finding]]:
    findings = list(map(fault_finding, policy.diagnostics))
    checked = None
    try:
        checked = Checked(policy.permissions) if policy.permissions else None
    except InputError as fault:
        findings += map(fault_finding, fault.diagnostics)
    if checked:
        findings += bypass_findings(checked)
        findings += _carrier_findings(checked)
        findings += _blocked_findings(checked)
        findings += [fault_finding(each.warning) for each in checked.assumptions]
    return checked, findings


def _analyse_together(
    workspace: Workspace,
    holdings: "Sequence[Holding]",
    analysed: _Analysed,
    progress: Callable[[str], None],
) -> list[Checked]:
    alone = {role.source: role for role in analysed.roles}
    combinations = []
    for number, holding in enumerate(holdings, 1):
        from xaclint.project.combining import check_together

        if not all(policy.source in alone for policy in holding.policies):
            continue
        progress(f"checking combination {number:,} of {len(holdings):,}")
        try:
            checked = check_together(workspace, holding, alone)
        except InputError as fault:
            analysed.add(map(fault_finding, fault.diagnostics))
            continue
        analysed.add(bypass_findings(checked))
        combinations.append(checked)
    return combinations


def _count(
    workspace: Workspace, policies: Sequence[OpenPolicy], analysed: _Analysed, tally: "_Tally"
) -> None:
    for policy in policies:
        settings = workspace.settings(policy.source.path)
        findings = analysed.findings[policy.source]
        if checked := analysed.checked[policy.source]:
            findings, ignored = apply_ignores(checked.permissions.policy, findings)
            tally.accepted += ignored
        tally.add(findings, settings)
        if policy.schema:
            tally.add_faults(policy.schema.diagnostics, settings)


def _run(tally: "_Tally", analysed: _Analysed, combinations: Sequence[Checked]) -> Run:
    findings = sorted(tally.shown.values(), key=_position)
    for finding in (*findings, *tally.repeated):
        if finding.bypass and finding.checked:
            finding.checked.open.append(finding.bypass)
    # What a leaking rule also lets be carried in waits until the leak is dealt with.
    leaking = {finding.bypass.rule for finding in findings if finding.bypass}
    findings = [each for each in findings if not (each.carrier and each.carrier.rule in leaking)]
    for finding in tally.accepted:
        if finding.bypass and finding.checked:
            finding.checked.accepted.append(finding.bypass)
    return Run(findings, tally.accepted, list(analysed.checked.items()), combinations=combinations)


def check_for_element(permissions: Permissions, element: str | None) -> Checked:
    """Analyses one policy, for a command that may be asked about one of its elements."""
    graph = permissions.graph
    if element is not None and (reason := why_absent(graph, element)):
        hint = "" if reason.element else suggest(element, graph.tables)
        raise UsageError(reason.text + hint)
    return Checked(permissions)


def bypass_findings(checked: Checked) -> list[Finding]:
    if checked.analysis.consistent:
        return []
    from xaclint.analysis.bypasses import find_bypasses

    bypasses = find_bypasses(checked.permissions, checked.analysis)
    return [bypass_finding(checked, bypass) for bypass in bypasses]


def _carrier_findings(checked: Checked) -> list[Finding]:
    permissions = checked.permissions
    if not (permissions.deny_rules or permissions.graph.emptying):
        return []
    from xaclint.analysis.carriers import find_carriers

    return [carrier_finding(checked, each) for each in find_carriers(permissions, checked.analysis)]


def _blocked_findings(checked: Checked) -> list[Finding]:
    if not checked.permissions.policy.never:
        return []
    from xaclint.project.blocked import blocked_allows

    return list(map(fault_finding, blocked_allows(checked)))


class _Tally:
    """Applies severities and the baseline, and shows what several policies share only once."""

    def __init__(self, baselines: Baselines):
        self.shown: dict[object, Finding] = {}
        self.accepted: list[Finding] = []
        self.repeated: list[Finding] = []
        """Leaks of larger combinations of roles, which are shown for a smaller one."""
        self._baselines = baselines
        self._seen: set[object] = set()

    def add_faults(self, faults: Iterable[Diagnostic], settings: Settings) -> None:
        self.add(map(fault_finding, faults), settings)

    def add(self, findings: Iterable[Finding], settings: Settings) -> None:
        for finding in findings:
            self._add(finding, settings)

    def _add(self, finding: Finding, settings: Settings) -> None:
        level = settings.severities.get(finding.code, finding.severity)
        about = finding.fault.message if finding.fault else finding.identity
        key = (*_position(finding), finding.code, about)
        if (key, level, settings.baseline) in self._seen and not finding.bypass:
            return
        self._seen.add((key, level, settings.baseline))
        if level == "off":
            # A bypass is still counted, so that the summary does not call the policy consistent.
            if finding.bypass:
                self.accepted.append(finding)
            return
        remainder = self._baselines.remainder(finding, settings)
        if remainder is None:
            self.accepted.append(finding)
        elif key in self.shown and finding.checked and finding.checked.holding:
            self.repeated.append(finding)
        elif level == "error":
            self.shown[key] = remainder._replace(severity="error")
        elif key not in self.shown:
            # Where two policies' settings differ on a shared schema's fault, the error wins.
            self.shown[key] = remainder._replace(severity="warning")


def _position(finding: Finding) -> tuple[str, int]:
    return str(finding.span.source.path), finding.span.start
