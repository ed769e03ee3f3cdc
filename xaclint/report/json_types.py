"""The shapes of the plain data that the Python API returns and `--format json` prints."""

from typing import TypedDict


class LocationData(TypedDict):
    path: str
    line: int
    column: int
    end_line: int
    end_column: int


class RelatedData(TypedDict):
    message: str
    location: LocationData


class DiagnosticData(TypedDict):
    code: str
    severity: str
    message: str
    location: LocationData
    related: list[RelatedData]
    notes: list[str]


class Counts(TypedDict):
    valid: int
    allowed: int
    denied: int
    bypassed: int
    undecided: int
    implied: int
    blocked: int


class PolicyData(TypedDict):
    path: str
    consistent: bool
    operations: Counts
    assumptions: list[str]


class CombinationData(TypedDict):
    policies: list[str]
    member: str
    document: str
    consistent: bool
    bypassed: int


class CheckReport(TypedDict):
    version: int
    diagnostics: list[DiagnosticData]
    policies: list[PolicyData]
    combinations: list[CombinationData]
    accepted: int


class RepairData(TypedDict):
    path: str
    strategy: str
    withdrawn: int
    narrowed: int
    granted: int
    lower_bound: int
    minimum: bool
    patch: str


class RepairReport(TypedDict):
    version: int
    policies: list[RepairData]
    diagnostics: list[DiagnosticData]


class StepData(TypedDict):
    operation: str
    xpath: str
    rule: LocationData
    document: str


class ExplainReport(TypedDict):
    version: int
    operation: str
    verdict: str
    reason: str | None
    before: str | None
    after: str | None
    steps: list[StepData]
    valid: bool | None
    invalid_reason: str | None


class ChangeData(TypedDict):
    operation: str
    xpath: str
    permitted: bool
    location: LocationData


class DocumentData(TypedDict):
    path: str
    permitted: bool
    changes: list[ChangeData]


class OtherFileData(TypedDict):
    path: str
    permitted: bool


class EnforceReport(TypedDict):
    version: int
    permitted: bool
    roles: list[str]
    diagnostics: list[DiagnosticData]
    documents: list[DocumentData]
    other_files: list[OtherFileData]


class ExampleData(TypedDict):
    operation: str
    at: str
    gained: bool
    location: LocationData
    in_old: bool
    cause: str
    message: str
    operations: int
    doubt: bool


class ReachData(TypedDict):
    key: str
    names: list[str]
    gained: bool
    location: LocationData
    in_old: bool


class ComparedData(TypedDict):
    path: str
    verdict: str
    gained: int
    lost: int
    examples: list[ExampleData]
    reach: list[ReachData]


class ComparedRolesData(TypedDict):
    paths: list[str]
    member: str
    document: str
    gained: int
    examples: list[ExampleData]


class CompareReport(TypedDict):
    version: int
    policies: list[ComparedData]
    combinations: list[ComparedRolesData]
    diagnostics: list[DiagnosticData]
