"""What permitted steps achieve under rules with paths and guards, straight from the definitions."""

from functools import cache
from typing import NamedTuple

from tests.oracle.model import Space, reachable
from tests.oracle.paths.documents import BUDGET, small_documents, to_xml
from tests.oracle.paths.steps import moves_between
from tests.oracle.paths.xpath import Tag, element_at


class Judged(NamedTuple):
    """A move's status, and its permitted steps: from any of these sources to any of the targets."""

    status: str
    sources: list
    targets: list


def document_space(schema, *policies, budget=BUDGET):
    """Small documents and their steps, with all that it takes to judge any of these policies."""
    documents = small_documents(schema, policies, budget)
    return Space(documents, moves_between(documents))


def judge(space, policy):
    """A Judged for each of the space's moves."""

    @cache
    def status_at(operation, lineage):
        return policy.status(operation, element_at(lineage))

    @cache
    def guarded(kind, above, node):
        """Each guard of this kind that matches in the subtree, with the way down to its match."""
        if node is None:
            return set()
        lineage = (*above, Tag(node.name, node.attributes))
        element = element_at(lineage)
        found = {(g, ()) for g in policy.guards if g.kind == kind and g.matches(element)}
        for i, child in enumerate(node.children):
            found |= {(guard, (i, *way)) for guard, way in guarded(kind, lineage, child)}
        return found

    def stops_set(move):
        above = move.lineage[:-1]
        (old,), (new,) = move.sources.values(), move.targets.values()
        added = guarded("add", above, new) - guarded("add", above, old)
        removed = guarded("remove", above, old) - guarded("remove", above, new)
        return bool(added or removed)

    def free_of(kind, lineage, subtrees):
        return [number for number, node in subtrees.items() if not guarded(kind, lineage, node)]

    def judge_move(move):
        status = status_at(move.operation, move.lineage)
        verb = move.operation.split()[0]
        if status != "allow":
            return Judged(status, [], [])
        if verb == "set" and policy.guards and stops_set(move):
            return Judged(status, [], [])
        if verb in ("edit", "set") or not policy.guards:
            return Judged(status, list(move.sources), list(move.targets))
        sources = free_of("remove", move.lineage, move.sources)
        targets = free_of("add", move.lineage, move.targets)
        if not sources or not targets:
            return Judged(status, [], [])
        return Judged(status, sources, targets)

    return [judge_move(move) for move in space.moves]


def achieved(space, policy):
    """For each (operation, status) seen, two documents that show it achieved, or else None.

    The two, given by number, are one such step apart, and permitted steps lead from the first to
    the second. So they are certain, while a None may only mean that larger documents are needed.
    """
    judged = judge(space, policy)
    permitted = [(each.sources, each.targets) for each in judged if each.sources]
    reach = reachable(len(space.documents), permitted)
    found = {}
    for move, each in zip(space.moves, judged, strict=True):
        if found.get((move.operation, each.status)) is None:
            found[move.operation, each.status] = _reached_pair(move, reach)
    return found


def _reached_pair(move, reach):
    results = sum(1 << target for target in move.targets)
    for source in move.sources:
        if reached := reach[source] & results:
            return source, reached.bit_length() - 1
    return None


def bypassed(space, policy):
    """The denied operations that are achieved, each with its two documents."""
    found = achieved(space, policy).items()
    return {operation: pair for (operation, status), pair in found if pair and status == "deny"}


def gained(space, old_policy, new_policy):
    """The operations with a step that only the new policy permits, each with its two documents."""
    found = {}
    judged = zip(space.moves, judge(space, old_policy), judge(space, new_policy), strict=True)
    for move, old, new in judged:
        for source in set(new.sources) - set(old.sources):
            found[move.operation] = source, new.targets[0]
        for target in set(new.targets) - set(old.targets):
            found[move.operation] = new.sources[0], target
    return found


def attack(space, policy, operation, pair):
    """A shortest way between a pair that `achieved` gave, in the JSON of `xaclint explain`."""
    before, after = pair
    leaving = {}
    for move, each in zip(space.moves, judge(space, policy), strict=True):
        for source in each.sources:
            leaving.setdefault(source, []).append((move.operation, each.targets))
    ways, queue = {before: []}, [before]
    for source in queue:
        for step, targets in leaving.get(source, ()):
            for target in targets:
                if target not in ways:
                    ways[target] = [*ways[source], (step, target)]
                    queue.append(target)
    return {
        "version": 1,
        "operation": operation,
        "before": to_xml(space.documents[before]),
        "after": to_xml(space.documents[after]),
        "steps": [
            {"operation": step, "document": to_xml(space.documents[number])}
            for step, number in ways[after]
        ],
    }
