"""Changes to a policy's YAML data, whatever its layout."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from xaclint.patch.render import Value
from xaclint.policy.tree import YamlNode, fields


class Revision(NamedTuple):
    """Changes to a list or a map. A key that a map lacks counts as an empty list."""

    children: "Mapping[int | str, Revision | str | None]" = MappingProxyType({})
    """By index or key: a child's own changes, a new key's text, or None to remove the child."""
    appended: Sequence[Value] = ()
    """New items for the end of a list."""

    @property
    def is_empty(self) -> bool:
        return not (self.children or self.appended)

    def removes(self, child: int | str) -> bool:
        return child in self.children and self.children[child] is None


Children = dict[int | str, Revision | str | None]


def revised(node: YamlNode | None, change: Revision | str | None = None) -> Value:
    """A node's data after a change, with its aliases and merges written out."""
    if isinstance(change, str):
        return change
    revision = change or Revision()
    if node is None or node.is_empty:
        return list(revision.appended)
    if node.kind == "scalar":
        return node.text
    if node.kind == "list":
        return _revised_list(node, revision)
    return _revised_map(node, revision)


def _revised_list(node: YamlNode, revision: Revision) -> list[Value]:
    items = []
    for index, item in enumerate(node.items):
        if not revision.removes(index):
            items.append(revised(item, revision.children.get(index)))
    return [*items, *revision.appended]


def _revised_map(node: YamlNode, revision: Revision) -> dict[str, Value]:
    old_values = {name: field.value for name, field in fields(node).items()}
    new_names = [str(name) for name in revision.children if name not in old_values]
    values = {}
    for name in [*old_values, *new_names]:
        if not revision.removes(name):
            values[name] = revised(old_values.get(name), revision.children.get(name))
    return values
