"""What is not modelled, where it qualifies the verdict on one policy."""

from xaclint.analysis.consistency import Analysis
from xaclint.files.diagnostics import warning
from xaclint.operations.names import Key
from xaclint.operations.type_graph import TypeGraph
from xaclint.policy.model import Policy
from xaclint.schema.model import Assumption


def assumptions_of(policy: Policy, analysis: Analysis) -> list[Assumption]:
    """With nothing allowed or nothing denied, no document at all can show a bypass."""
    graph = analysis.graph
    schema = graph.schema
    if not (analysis.allowed and analysis.denied and (schema.assumptions or schema.openings)):
        return []
    occurring = {each.element.key for each in graph.types.values()}
    found = []
    for assumption in schema.assumptions:
        if not assumption.keys or not occurring.isdisjoint(assumption.keys):
            found.append(assumption)
    return found + _stand_in_across_types(policy, analysis)


def _stand_in_across_types(policy: Policy, analysis: Analysis) -> list[Assumption]:
    """A child may be declared under one type of its parent, and fall to a stand-in under another.

    That is harmless as long as the policy treats it alike in both, since the open type alone then
    shows any bypass. Only a rule that spells the stand-in treats them differently.
    """
    from xaclint.analysis.retyping import interchangeable
    from xaclint.policy.mentions import is_stand_in, mentions_in

    spelled = [each for each in mentions_in(policy) if is_stand_in(each.name)]
    if not spelled:
        return []
    for keys in interchangeable(analysis.relabelling):
        if names := _hidden_by_stand_in(analysis.graph, keys):
            word, parent = spelled[0].word, analysis.graph.names[min(keys)]
            message = (
                f"`{word.text}` also stands for `{min(names)}` once `{parent}` has changed its "
                "type, and routes that use this are not modelled"
            )
            found = warning("not-modelled", message, word.span, "help: use a glob instead")
            return [Assumption(f"changes of the type of `{parent}`", found)]
    return []


def _hidden_by_stand_in(graph: TypeGraph, keys: set[Key]) -> set[str]:
    """The children and attributes that one of these types has, and an open one has no name for."""
    types = [graph.types[key] for key in keys]
    children = [{graph.names[child] for child in each.children} for each in types]
    hidden: set[str] = set()
    for each, own in zip(types, children, strict=True):
        if any(graph.types[child].element.admitted for child in each.children):
            hidden |= set().union(*children) - own
        if each.element.attribute_wildcards:
            attributes = {a.name for other in types for a in other.element.attributes}
            hidden |= attributes - {attribute.name for attribute in each.element.attributes}
    return hidden
