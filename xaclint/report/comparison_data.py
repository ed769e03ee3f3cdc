"""The result of `compare` as plain data."""

from xaclint.difference.reach import Reach
from xaclint.difference.tally import Group
from xaclint.project.compared import Compared, Comparison
from xaclint.report.causes import cause_text
from xaclint.report.data import VERSION, diagnostic_data, location_data
from xaclint.report.json_types import (
    ComparedData,
    ComparedRolesData,
    CompareReport,
    ExampleData,
    ReachData,
)


def compare_data(comparison: Comparison) -> CompareReport:
    return {
        "version": VERSION,
        "policies": list(map(_policy_data, comparison.policies)),
        "combinations": list(map(_roles_data, comparison.combinations)),
        "diagnostics": list(map(diagnostic_data, comparison.diagnostics)),
    }


def _policy_data(compared: Compared) -> ComparedData:
    reach = [_reach_data(compared, each, is_gain=True) for each in compared.gained_reach]
    reach += [_reach_data(compared, each, is_gain=False) for each in compared.lost_reach]
    return ComparedData(
        path=compared.source.name,
        verdict=compared.verdict,
        gained=compared.difference.gained.size,
        lost=compared.difference.lost.size,
        examples=_examples(compared),
        reach=reach,
    )


def _roles_data(compared: Compared) -> ComparedRolesData:
    assert compared.holding
    return ComparedRolesData(
        paths=[policy.source.name for policy in compared.holding.policies],
        member=compared.holding.member,
        document=compared.holding.document,
        gained=compared.difference.gained.size,
        examples=_examples(compared),
    )


def _examples(compared: Compared) -> list[ExampleData]:
    gains, losses = compared.difference.gained.groups, compared.difference.lost.groups
    examples = [_example_data(compared, group, is_gain=True) for group in gains]
    return examples + [_example_data(compared, group, is_gain=False) for group in losses]


def _example_data(compared: Compared, group: Group, *, is_gain: bool) -> ExampleData:
    return ExampleData(
        operation=str(group.example),
        at=str(group.at),
        gained=is_gain,
        location=location_data(group.cause.span),
        in_old=compared.is_old(group.cause.span),
        cause=group.cause.kind,
        message=cause_text(group, is_gain=is_gain),
        operations=group.size,
        doubt=group.cause.is_doubt or compared.history == "mended",
    )


def _reach_data(compared: Compared, reach: Reach, *, is_gain: bool) -> ReachData:
    return ReachData(
        key=reach.key,
        names=list(reach.examples),
        gained=is_gain,
        location=location_data(reach.span),
        in_old=compared.is_old(reach.span),
    )
