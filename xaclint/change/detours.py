"""Searches whole child lists for permitted steps, where no hole can be filled on its own.

Other children may have to come and go, and one that looks as if it stayed may have to make room.
What an inserted child holds is settled in hindsight: one that is there at the end is the new one.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from xaclint.change.grants import NOTHING, Filler, Grants, Stage
from xaclint.change.model import SearchBudget
from xaclint.schema.content_model import ListState, Symbol

_MOST_LISTS = 20_000
_SPARE_CHILDREN = 2


class Token(NamedTuple):
    filler: Filler
    old: int | None = None
    """Its index in the old list, for a child that has been there all along."""
    can_go: bool = True
    spot: Hashable = None
    """Where it stands in the text, if that is settled and must be kept."""


class Task(NamedTuple):
    """A stretch of an old list, to be turned into one of a new list."""

    old: Sequence[Token]
    new: Sequence[Token]
    can_come: Sequence[bool]
    """For each new child, whether it may be brought in."""
    can_stay: Callable[[int, int], bool]
    """Whether permitted steps inside an old child make a new one of it."""
    before: Sequence[Symbol]
    """The children in front of the stretch, which stay."""
    after: Sequence[Symbol]


class Hop(NamedTuple):
    """One step. Its children are given by index, where they are in one of the documents."""

    source: Filler
    target: Filler
    old: int | None
    new: int | None


class Detour(NamedTuple):
    hops: list[Hop]
    kept: list[tuple[int, int]]
    replaced: list[tuple[int, int]]
    """Each old child in whose place, by one replace or several, a new one stands."""


class _State(NamedTuple):
    time: int
    tokens: tuple[Token, ...]


class _Step(NamedTuple):
    previous: _State
    position: int
    source: Token | None
    target: Token | None


class DetourSearch:
    """Best first, by how far a list's names are from those that are wanted."""

    def __init__(self, task: Task, stages: Sequence[Stage], grants: Grants, budget: SearchBudget):
        self._task = task
        self._stages = stages
        self._grants = grants
        self._budget = budget
        self._longest = max(len(task.old), len(task.new)) + _SPARE_CHILDREN
        whole_length = len(task.before) + self._longest + len(task.after)
        self._models = [stage.declared.model_for(whole_length) for stage in stages]
        self._starts = [model.run(model.start, task.before) for model in self._models]
        self._endings: dict[tuple[int, ListState], bool] = {}
        self._successors: dict[tuple[int, Filler], list[Token]] = {}
        self._wanted = Counter(token.filler.name for token in task.new)
        self._doomed = set()
        for i in range(len(task.old)):
            if not any(task.can_stay(i, j) for j in range(len(task.new))):
                self._doomed.add(i)

    def run(self) -> Detour | None:
        start = _State(0, tuple(self._task.old))
        steps: dict[_State, _Step | None] = {start: None}
        queue = [(0, 0, 0, start)]
        while queue:
            _, _, length, state = heappop(queue)
            if self._is_goal(state):
                return _replayed(self._task, list(_steps_to(state, steps))[::-1])
            if len(steps) > _MOST_LISTS or self._budget.is_spent:
                self._budget.fell_short = True
                return None
            for following, step in self._neighbours(state):
                if following not in steps and self._is_valid(following):
                    self._budget.spend(1)
                    steps[following] = step
                    rank = length + 2 * self._distance(following.tokens)
                    heappush(queue, (rank, len(steps), length + 1, following))
        return None

    def _distance(self, tokens: Sequence[Token]) -> int:
        missing = dict(self._wanted)
        spare = 0
        for token in tokens:
            if token.old not in self._doomed and missing.get(token.filler.name):
                missing[token.filler.name] -= 1
            else:
                spare += 1
        return spare + sum(missing.values())

    def _is_goal(self, state: _State) -> bool:
        task = self._task
        if state.time < len(self._stages) - 1 or len(state.tokens) != len(task.new):
            return False
        for j, token in enumerate(state.tokens):
            if token.old is not None:
                is_right = task.can_stay(token.old, j)
            else:
                is_right = task.can_come[j] and _can_become(token, task.new[j])
            if not is_right:
                return False
        return True

    def _is_valid(self, state: _State) -> bool:
        model = self._models[state.time]
        end = model.run(self._starts[state.time], [token.filler.symbol for token in state.tokens])
        if (state.time, end) not in self._endings:
            self._endings[state.time, end] = model.is_final(model.run(end, self._task.after))
        return self._endings[state.time, end]

    def _neighbours(self, state: _State) -> Iterator[tuple[_State, _Step]]:
        time, tokens = state
        if time + 1 < len(self._stages):
            yield _State(time + 1, tokens), _Step(state, 0, None, None)
        for position, source in enumerate(tokens):
            if not source.can_go:
                continue
            head, tail = tokens[:position], tokens[position + 1 :]
            if self._grants.is_step(self._stages[time].phase, source.filler, NOTHING):
                yield _State(time, head + tail), _Step(state, position, source, None)
            for successor in self._successors_of(time, source.filler):
                target = successor._replace(spot=source.spot)
                yield _State(time, (*head, target, *tail)), _Step(state, position, source, target)
        if len(tokens) < self._longest:
            for position in range(len(tokens) + 1):
                head, tail = tokens[:position], tokens[position:]
                for target in self._successors_of(time, NOTHING):
                    yield _State(time, (*head, target, *tail)), _Step(state, position, None, target)

    def _successors_of(self, time: int, source: Filler) -> list[Token]:
        """The children that one step can bring in: those that can go again, and the new ones."""
        if (time, source) not in self._successors:
            stage = self._stages[time]
            passers = [each for each in self._grants.passers_after(stage, source) if each.name]
            tokens = dict.fromkeys(map(Token, passers))
            for new, can_come in zip(self._task.new, self._task.can_come, strict=True):
                is_covered = any(_can_become(Token(each), new) for each in passers)
                is_granted = self._grants.is_step(stage.phase, source, new.filler)
                if can_come and is_granted and not is_covered:
                    tokens[Token(new.filler, can_go=False)] = None
            self._successors[time, source] = list(tokens)
        return self._successors[time, source]


def _can_become(token: Token, new: Token) -> bool:
    """Whether a child that was brought in can be this new one."""
    is_in_its_spot = token.spot is None or token.spot == new.spot
    if token.filler.tag is not None:
        return is_in_its_spot and token.filler == new.filler
    # Which real name a stand-in has decides whether it can replace another, so it is not left open.
    is_plain = token.filler.name.rpartition(":")[2] == _local_name(new.filler)
    return is_in_its_spot and is_plain and token.filler.symbol <= new.filler.symbol


def _local_name(filler: Filler) -> str:
    return (filler.tag or "").rpartition("}")[2].rpartition(":")[2]


def _steps_to(state: _State, steps: dict[_State, _Step | None]) -> Iterator[_Step]:
    """From the last to the first."""
    while step := steps[state]:
        if step.source or step.target:
            yield step
        state = step.previous


class _Origin(NamedTuple):
    old: int | None
    """The old child that stood in this place."""
    hop: int | None
    """The number of the step that brought in the present one."""


def _replayed(task: Task, steps: Sequence[_Step]) -> Detour:
    """Finds out where each of the new children came from."""
    detour = Detour([], [], [])
    origins = [_Origin(token.old, None) for token in task.old]
    for _, position, source, target in steps:
        first = origins.pop(position).old if source else None
        if target:
            origins.insert(position, _Origin(first, len(detour.hops)))
        taken, brought = source or Token(NOTHING), target or Token(NOTHING)
        detour.hops.append(Hop(taken.filler, brought.filler, taken.old, None))
    for j, (old, hop) in enumerate(origins):
        if hop is not None:
            detour.hops[hop] = detour.hops[hop]._replace(new=j)
        if old is not None:
            (detour.kept if hop is None else detour.replaced).append((old, j))
    return detour
