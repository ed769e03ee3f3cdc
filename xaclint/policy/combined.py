"""Several policies for one schema, held as one."""

from collections.abc import Sequence
from itertools import chain

from xaclint.files.diagnostics import InputError
from xaclint.operations.budget import BudgetSpentError
from xaclint.operations.grammar import Grammar
from xaclint.policy.binding import too_many_places
from xaclint.policy.lint_guards import unstable_guards
from xaclint.policy.matching import patterns
from xaclint.policy.model import Policy, Word
from xaclint.policy.permissions import Permissions
from xaclint.policy.spelled import grammar_for

_GENEROSITY = ("deny", None, "allow")


def combine(policies: Sequence[Policy], grammar: Grammar) -> Permissions:
    """The permissions of policies that have no errors alone. Raises `InputError`.

    That one role denies what another allows is no error: `deny` wins.
    """
    policy = _joined(policies)
    grammar = grammar_for(policy, grammar)
    try:
        permissions = Permissions(policy, grammar, grammar.graph(patterns(policy.roots)))
    except BudgetSpentError as limit:
        raise InputError(too_many_places(policy, limit)) from None
    # One role may be able to set what another's guard goes by, and then nothing can be proved.
    if faults := list(unstable_guards(permissions)):
        raise InputError(*faults)
    return permissions


def _joined(policies: Sequence[Policy]) -> Policy:
    """Each rule keeps its span, which tells the file that it comes from."""
    roots: tuple[Word, ...] = ()
    if all(policy.roots for policy in policies):
        roots = tuple(chain.from_iterable(policy.roots for policy in policies))
    return policies[0]._replace(
        roots=roots,
        default=max((policy.default for policy in policies), key=_generosity),
        allow=tuple(chain.from_iterable(policy.allow for policy in policies)),
        deny=tuple(chain.from_iterable(policy.deny for policy in policies)),
        never=tuple(chain.from_iterable(policy.never for policy in policies)),
        ignores=tuple(chain.from_iterable(policy.ignores for policy in policies)),
    )


def _generosity(default: Word | None) -> int:
    return _GENEROSITY.index(default.text if default else None)
