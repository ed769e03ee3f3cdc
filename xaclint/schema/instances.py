"""Which types have a finite instance, and how small it can be."""

from collections import defaultdict
from collections.abc import Callable
from heapq import heapify, heappop, heappush

from xaclint.schema.model import Element, Production, Schema

# Sizes can double with each type, and past this nothing depends on them.
_CEILING = 1 << 60


def instance_costs(schema: Schema, own_cost: Callable[[Element], int]) -> dict[str, int]:
    """The cost of the cheapest instance of each element and helper that has one.

    This is Knuth's generalization of Dijkstra's algorithm to grammars.
    """
    productions = schema.productions
    own = {key: own_cost(element) for key, element in schema.elements.items()}
    users: dict[str, list[str]] = defaultdict(list)
    missing = {}
    heap = []
    for key, (kind, parts, low, _) in productions.items():
        if kind == "star" or low == 0 or (kind != "choice" and not parts):
            heap.append((own.get(key, 0), key))
            continue
        missing[key] = 1 if kind == "choice" else len(parts)
        for part in parts:
            users[part].append(key)
    heapify(heap)
    costs: dict[str, int] = {}
    while heap:
        cost, key = heappop(heap)
        costs[key] = cost
        for user in users.get(key, ()):
            missing[user] -= 1
            if missing[user] == 0:
                kind, parts, low, _ = productions[user]
                inside = cost if kind == "choice" else low * sum(costs[part] for part in parts)
                heappush(heap, (min(own.get(user, 0) + inside, _CEILING), user))
    return costs


def awaiting_substitutes(schema: Schema) -> set[str]:
    """The types that lack an instance only because nothing can stand for an abstract child.

    That is how an XSD leaves room for another to extend it. Such a child is a choice of nothing.
    """
    vacant = [key for key, each in schema.productions.items() if each == Production("choice")]
    if not vacant:
        return set()
    filled = {**schema.productions, **dict.fromkeys(vacant, Production("empty"))}
    extended = instance_costs(schema._replace(productions=filled), lambda _: 1)
    return extended.keys() - instance_costs(schema, lambda _: 1).keys()
