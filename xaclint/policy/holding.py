"""The sets of policies that one member can hold for one document."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from xaclint.files.wording import quoted
from xaclint.policy.file_patterns import document_patterns
from xaclint.policy.members import Members
from xaclint.policy.model import Policy, Word
from xaclint.policy.overlap import Numbers, overlaps
from xaclint.policy.patterns import ANY, ANYTHING, SLASH, Pattern, PatternList, Piece, exactly

_ANY_TEXT = Pattern((Piece(ANY), ANYTHING))
_NO_EMPTY_PART = (
    Pattern((SLASH, ANYTHING), negated=True),
    Pattern((ANYTHING, SLASH), negated=True),
    Pattern((ANYTHING, SLASH, SLASH, ANYTHING), negated=True),
)
PATHS = (_ANY_TEXT, *_NO_EMPTY_PART)
"""The texts that can be the path of a file."""

_Texts = tuple[str, ...]


class Holding(NamedTuple):
    """Policies that are held together, with an example of who holds them, and for what."""

    policies: tuple[Policy, ...]
    member: str
    document: str
    is_named: bool = True
    """False if the member's name is made up, to fit globs."""

    @property
    def description(self) -> str:
        who = f"`{self.member}`" if self.is_named else f"a member such as `{self.member}`"
        roles = quoted(policy.source.name for policy in self.policies)
        return f"{who} holds {roles} for `{self.document}`"


class Holdings:
    """Its methods raise `BudgetSpentError` when patterns overlap in too many ways."""

    def __init__(self, policies: Sequence[Policy]):
        self._policies = [policy for policy in policies if policy.documents]
        self._patterns = cache(document_patterns)
        self._paths = PatternList(PATHS)
        self._overlaps = cache(self._find_overlaps)

    def combinations(self) -> list[Holding]:
        """Each set of two or more policies once, the smaller sets first."""
        found: dict[Numbers, Holding] = {}
        for held, (member, is_named) in self._by_member().items():
            for numbers, document in self._by_document(held):
                if len(numbers) > 1 and numbers not in found:
                    policies = tuple(self._policies[number] for number in sorted(numbers))
                    found[numbers] = Holding(policies, member, document, is_named)
        return [found[key] for key in sorted(found, key=lambda key: (len(key), sorted(key)))]

    def shared_document(self, first: Policy, second: Policy) -> str | None:
        """The name of a file that both would govern, if there can be one."""
        lists = (_texts(first.documents), _texts(second.documents))
        return self._overlaps(lists).get(frozenset([0, 1]))

    def _by_member(self) -> dict[Numbers, tuple[str, bool]]:
        """The policies that one member can be named by, each with such a member."""
        members = [Members(_texts(policy.members)) for policy in self._policies]
        spelled = {name for each in members for name in (*each.names, *each.left_out)}
        found: dict[Numbers, tuple[str, bool]] = {}
        for name in sorted(spelled):
            held = (number for number, each in enumerate(members) if each.includes(name))
            found.setdefault(frozenset(held), (name, True))
        for numbers, name in names_by_glob(members, spelled).items():
            found.setdefault(numbers, (name, False))
        return found

    def _by_document(self, held: Numbers) -> Iterator[tuple[Numbers, str]]:
        """The parts of these policies that govern one file, each with such a file."""
        if len(held) < 2:
            return
        sharing: dict[_Texts, list[int]] = {}
        for number in sorted(held):
            sharing.setdefault(_texts(self._policies[number].documents), []).append(number)
        lists = tuple(sorted(sharing))
        for inside, document in self._overlaps(lists).items():
            yield frozenset(number for at in inside for number in sharing[lists[at]]), document

    def _find_overlaps(self, lists: tuple[_Texts, ...]) -> dict[Numbers, str]:
        patterns = list(map(self._patterns, lists))
        found = overlaps(patterns, self._paths)
        return {numbers: readable(path, patterns) for numbers, path in found.items()}


def _texts(words: Sequence[Word]) -> _Texts:
    return tuple(word.text for word in words)


def names_by_glob(members: Sequence[Members], spelled: set[str]) -> dict[Numbers, str]:
    """The lists that a name can be in if none of them spells it, each with such a name."""
    lists = [each.by_glob for each in members]
    avoided: list[Pattern] = []
    while True:
        found = overlaps(lists, PatternList([_ANY_TEXT, *avoided]))
        taken = spelled.intersection(found.values())
        if not taken:
            return found
        for name in sorted(taken):
            avoided.append(Pattern(tuple(Piece(exactly(each)) for each in name), negated=True))


def readable(path: str, lists: Sequence[PatternList]) -> str:
    """The shortest name that fits `*.xml` is `.xml`. `x.xml` serves better, if it fits as well."""
    longer = f"/{path}".replace("/.", "/x.").removeprefix("/")
    is_alike = all(each.matches(longer) == each.matches(path) for each in lists)
    return longer if is_alike else path
