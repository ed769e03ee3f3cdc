"""Random trials of the engine against the independent model, for tests and benchmarks."""

import random
import re

from tests.oracle import generate, model, replay, validate
from tests.support import permissions_of
from xaclint.analysis.consistency import Analysis
from xaclint.analysis.route_index import RouteIndex
from xaclint.attack.build import build_attack
from xaclint.attack.explanation import explain
from xaclint.attack.tree import serialize
from xaclint.operations.operation import parse_operation
from xaclint.report.data import explain_data


def random_trial(seed, folder, *, structured=False):
    """Compares one random DTD and policy with the model. Tells whether any `maybe` is left."""
    case = generate.random_case(seed, structured=structured)
    dtd, (marks, roots, *_) = case
    permissions = permissions_of(case.write(folder))
    graph = permissions.graph
    analysis = Analysis(permissions.places, permissions.allowed, permissions.denied)

    def spelled(operations):
        return set(map(str, graph.each(operations)))

    allowed = model.marked(marks, "allow")
    assert spelled(graph.valid) == set(marks)
    assert spelled(permissions.allowed) == allowed
    assert spelled(permissions.denied) == model.marked(marks, "deny")
    yes, maybe = spelled(analysis.achieved), spelled(analysis.possible)
    assert model.imitable(model.document_space(dtd, roots), allowed) <= yes | maybe
    is_valid = validate.generated_validator(dtd, roots)
    for operation in sorted(yes):
        attack = explain_data(explain(permissions, parse_operation(operation)))
        replay.replay(attack, allowed.__contains__, is_valid)
    return bool(maybe)


def several_slots(graph):
    return [each for each in graph.types.values() if len(each.automaton.slots) > 1]


def sparse_trial(places, parent, seed, is_valid):
    """Grants a few steps in one real element and replays what they achieve there.

    Steps mostly follow on from one another, since unrelated ones would add up to nothing. Tells
    whether any `maybe` is left.
    """

    def but_for_ids(text):
        def unique(found):
            return found[0] if text.index(found[0]) == found.start() else f' id="n{found.start()}"'

        return is_valid(re.sub(r' id="\w+"', unique, text))

    chance = random.Random(f"{parent.key} {seed}")
    graph = places.graph
    table, grid = parent.table, parent.table.grid
    slots = [[v for v in range(grid.size) if slot >> v & 1] for slot in parent.automaton.slots]
    chosen, at = [], None
    for _ in range(chance.randint(2, 7)):
        if at is None or chance.random() < 0.25:
            at = chance.choice(chance.choice(slots))
        others = [v for v in chance.choice([s for s in slots if at in s]) if v != at]
        again = [v for v in others if any(v in pair for pair in chosen)]
        chosen.append((at, chance.choice(again if again and chance.random() < 0.4 else others)))
        at = chosen[-1][1]
    allowed = {parent.place: grid.mask(chosen)}
    analysis = Analysis(places, allowed, {parent.place: table.valid & ~allowed[parent.place]})
    index, granted = RouteIndex(analysis), set(map(str, graph.each(allowed)))
    found = analysis.parents[parent.key]
    operations = list(graph.each({parent.place: found.proved.pairs & ~found.allowed}))[:6]
    for key in sorted(graph.child_keys(parent.key, found.proved.goals.rebuilds)):
        child = graph.types[key]
        operations += [child.first_step(graph.valid)] if child.valid else []
    for operation in (each for each in operations if str(each) not in granted):
        attack = build_attack(analysis, operation, index.best_example(operation).route)
        documents = list(map(serialize, attack.documents))
        steps = zip(attack.steps, documents[1:], strict=True)
        data = {
            "version": 1,
            "operation": str(operation),
            "before": documents[0],
            "after": serialize(attack.after),
            "steps": [{"operation": str(step.operation), "document": text} for step, text in steps],
        }
        replay.replay(data, granted.__contains__, is_valid if attack.ids_hold else but_for_ids)
    return bool(found.doubts)
