"""Steps that give an element another type, under which its content must be valid too.

If that type admits more than it did, such a step can be made on documents where it could not.
"""

from collections.abc import Iterator
from functools import cached_property

from xaclint.difference.alignment import Alignment
from xaclint.difference.causes import Causes
from xaclint.difference.contents import Contents
from xaclint.operations.bits import EMPTY, union
from xaclint.operations.positional import positional_children
from xaclint.operations.table import OperationMask
from xaclint.operations.type_graph import ElementType


class Retyping:
    def __init__(self, alignment: Alignment):
        self._alignment = alignment
        self._graph = alignment.graph
        self._inherited: set[str] = set()
        for element in alignment.new.base.schema.elements.values():
            self._inherited.update(element.inherited_switches)

    @cached_property
    def _further(self) -> Contents:
        return Contents(self._alignment, None)

    @cached_property
    def _by_family(self) -> dict[str, Causes]:
        found: dict[str, Causes] = {}
        for key, causes in self._further.held.items():
            if family := self._graph.types[key].element.family:
                found[family] = found.get(family, EMPTY) | causes
        return found

    def steps(self, element_type: ElementType) -> Iterator[tuple[Causes, OperationMask]]:
        """One type's operations that may retype an element, with what that can newly admit."""
        if self._alignment.counterparts.has_one_schema:
            return
        element, table = element_type.element, element_type.table
        if element.family:
            switches = [each.name for each in element.attributes if each.effect == "retypes"]
            sets = table.of_verb("set") if element.switches else table.sets(switches)
            yield self._by_family.get(element.family, EMPTY), sets
        if self._inherited:
            names = [
                each for each in table.attributes if each.rpartition(":")[2] in self._inherited
            ]
            yield self._further.held.get(element_type.key, EMPTY), table.sets(names)
        base = self._alignment.new.base
        if movable := positional_children(base, self._alignment.standings[element_type.key].key):
            children = self._graph.child_keys(element_type.key, movable)
            causes = union(self._further.held.get(child, EMPTY) for child in children)
            yield causes, OperationMask(element_type.automaton.pairs)
