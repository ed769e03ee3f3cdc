"""A built schema's global components, in the order of its files, and where each one stands."""

from collections.abc import Iterable
from typing import Any

from xmlschema import XsdGlobals

from xaclint.files.source import Span
from xaclint.schema.xsd.assembly import Assembly
from xaclint.schema.xsd.derivation import Component
from xaclint.schema.xsd.names import XML, namespace_of


class Components:
    def __init__(self, assembly: Assembly, maps: XsdGlobals):
        self._spans: dict[Any, Span] = assembly.spans()
        self._imports = assembly.imports
        self._entry = self._spans[assembly.documents[0].root]
        self._files = {source: number for number, source in enumerate(assembly.sources)}
        self._left_out = {n: note for d in assembly.documents for n, note in d.left_out.items()}
        self.elements = self._own(maps.elements.values())
        self.types = self._own(maps.types.values())
        self.attributes = self._own(maps.attributes.values())
        if XML in self._imports and all(d.namespace != XML for d in assembly.documents):
            self.attributes += [a for n, a in maps.attributes.items() if namespace_of(n) == XML]

    def is_written(self, component: Component) -> bool:
        """Whether it has a tag in the schema, unlike those that xmlschema supplies or makes up."""
        return component.elem in self._spans

    def span(self, component: Component) -> Span:
        """Its start tag, or failing that the nearest one around it, or its namespace's import."""
        while not self.is_written(component) and component.parent is not None:
            component = component.parent
        fallback = self._imports.get(component.target_namespace, self._entry)
        return self._spans.get(component.elem, fallback)

    def rank(self, span: Span) -> tuple[int, int]:
        return self._files[span.source], span.start

    def left_out(self, components: Iterable[Component]) -> list[str]:
        return [self._left_out[c.elem] for c in components if c.elem in self._left_out]

    def _own(self, components: Iterable[Component]) -> list[Component]:
        return sorted(filter(self.is_written, components), key=lambda c: self.rank(self.span(c)))
