"""The members and the files that one version of a policy has and another does not."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Literal, NamedTuple

from xaclint.files.source import Span
from xaclint.operations.budget import BudgetSpentError
from xaclint.policy.file_patterns import document_patterns, other_patterns
from xaclint.policy.holding import PATHS, names_by_glob, readable
from xaclint.policy.members import Members
from xaclint.policy.model import Policy, Word
from xaclint.policy.overlap import overlaps
from xaclint.policy.patterns import PatternList

ReachKey = Literal["members", "documents", "other-files"]
Governed = frozenset[tuple[str, ...]]
"""The `documents` of each policy of a repository."""


class Reach(NamedTuple):
    """Further members or files."""

    key: ReachKey
    examples: tuple[str, ...]
    """Each member that is spelled, and one name for the rest. None at all past a limit."""
    span: Span


def governed_by(policies: Iterable[Policy]) -> Governed:
    return frozenset(_texts(policy.documents) for policy in policies if policy.documents)


def further_reach(new: Policy, old: Policy, now: Governed, then: Governed) -> Iterator[Reach]:
    """`now` and `then` hold the two policies' own `documents` too."""
    lists: dict[ReachKey, tuple[Sequence[Word], Sequence[Word]]] = {
        "members": (new.members, old.members),
        "documents": (new.documents, old.documents),
        "other-files": (new.other_files, old.other_files),
    }
    for key, (words, old_words) in lists.items():
        own, former = _texts(words), _texts(old_words)
        if not own or (own == former and (key != "other-files" or then <= now)):
            continue
        try:
            if key == "members":
                examples = _further_members(own, former)
            elif key == "documents":
                examples = _further_documents(own, former)
            else:
                examples = _further_free_files(own, former, now, then)
        except BudgetSpentError:
            yield Reach(key, (), words[0].span)
            continue
        if examples:
            yield Reach(key, tuple(examples), _changed_word(words, old_words).span)


def _further_members(own: Sequence[str], former: Sequence[str]) -> list[str]:
    new, old = Members(own), Members(former)
    spelled = new.names | new.left_out | old.names | old.left_out
    names = [name for name in sorted(spelled) if new.includes(name) and not old.includes(name)]
    if other := names_by_glob([new, old], spelled).get(frozenset([0])):
        names.append(other)
    return names


def _further_documents(own: Sequence[str], former: Sequence[str]) -> list[str]:
    lists = [document_patterns(own), document_patterns(former)]
    path = overlaps(lists, PatternList(PATHS)).get(frozenset([0]))
    return [readable(path, lists)] if path else []


def _further_free_files(
    own: Sequence[str], former: Sequence[str], now: Governed, then: Governed
) -> list[str]:
    """`other-files` frees no file that a policy governs, so it grows as `documents` shrink."""
    governing = sorted(now | then)
    lists = [other_patterns(own), other_patterns(former), *map(document_patterns, governing)]
    for numbers, path in overlaps(lists, PatternList(PATHS)).items():
        holders = {governing[number - 2] for number in numbers if number >= 2}
        is_free = 0 in numbers and holders.isdisjoint(now)
        was_free = 1 in numbers and holders.isdisjoint(then)
        if is_free and not was_free:
            return [readable(path, lists)]
    return []


def _changed_word(words: Sequence[Word], old_words: Sequence[Word]) -> Word:
    """One that has come and takes something in, or one that has gone and left something out."""
    own, former = set(_texts(words)), set(_texts(old_words))
    come = [each for each in words if each.text not in former and not each.text.startswith("!")]
    gone = [each for each in old_words if each.text not in own and each.text.startswith("!")]
    return [*come, *gone, *words][0]


def _texts(words: Iterable[Word]) -> tuple[str, ...]:
    return tuple(word.text for word in words)
