"""Changes to a policy's YAML data, whatever its layout."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from xaclint.patch.render import Value
from xaclint.policy.tree import Node, fields


class Revision(NamedTuple):
    """Changes to a list or a map. A key that a map lacks counts as an empty list."""

    children: "Mapping[int | str, Revision | str | None]" = MappingProxyType({})
    """By index or key: a child's own changes, a new key's text, or None to remove the child."""
    appended: Sequence[Value] = ()

    @property
    def is_empty(self) -> bool:
        return not (self.children or self.appended)


Children = dict[int | str, Revision | str | None]


def revised(node: Node | None, change: Revision | str | None = None) -> Value:
    """A node's data after a change, with its aliases and merges written out."""
    if isinstance(change, str):
        return change
    children, appended = change or Revision()
    if node is None or node.is_empty:
        return list(appended)
    if node.kind == "scalar":
        return node.text
    if node.kind == "list":
        kept = [at for at in range(len(node.items)) if children.get(at, True)]
        return [*(revised(node.items[at], children.get(at)) for at in kept), *appended]
    values = {name: value for name, (_, value) in fields(node).items()}
    names = [name for name in dict.fromkeys([*values, *children]) if children.get(name, True)]
    return {str(name): revised(values.get(str(name)), children.get(name)) for name in names}
