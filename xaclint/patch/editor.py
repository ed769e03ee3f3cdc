"""Carries out a revision on a policy's text, leaving all else as it is."""

import re
from collections.abc import Iterable, Mapping

from xaclint.patch.layout import Addition, Layout, continuation_indent, skip_gap
from xaclint.patch.model import Patch
from xaclint.patch.render import Value, block_items, fill, flow_words
from xaclint.patch.revision import Revision, revised
from xaclint.patch.splice import Extent, Splicer
from xaclint.patch.stranded import drop_stranded_comments
from xaclint.patch.style import detect_style
from xaclint.policy.model import Policy
from xaclint.policy.never import GUARD_VERBS
from xaclint.policy.reader import POLICY_KEYS
from xaclint.policy.rules import RULE_KEYS
from xaclint.policy.tree import YamlNode, content_start, fields, parse, walk

_KEY_ORDER = ("<<", *POLICY_KEYS, *GUARD_VERBS, *RULE_KEYS)


def apply_revision(policy: Policy, revision: Revision) -> Patch:
    """The patch that makes the changes of `revision` in the policy's file.

    The policy must have been read without errors, so that its rules are its YAML's items.
    """
    root, _ = parse(policy.source)
    assert root
    editor = _Editor(policy, root)
    editor.revise(root, revision)
    editor.move_anchors(root)
    editor.drop_stranded_ignores(policy)
    return editor.splicer.patch()


class _Editor:
    """Turns revisions into edits. It knows a node by its extent in the text."""

    def __init__(self, policy: Policy, root: YamlNode):
        self.splicer = Splicer(policy.source, root)
        self.text = self.splicer.text
        self.style = detect_style(policy.source, root)
        self.changed: set[Extent] = set()
        """The nodes that now say something else."""
        self.gone: set[Extent] = set()
        """The nodes whose text is cut out. An alias that is written out is changed as well."""

    def revise(self, node: YamlNode, revision: Revision) -> None:
        if node.target:
            # Other places share the anchored node, so the alias gives way to a changed copy.
            self._replace_alias(node, revised(node, revision))
        elif node.kind == "map":
            self._revise_map(node, revision)
        else:
            self._revise_list(node, revision)
        self.changed.add(_extent(node))

    def _revise_list(self, node: YamlNode, revision: Revision) -> None:
        removed = set()
        for index, change in revision.children.items():
            if isinstance(change, Revision):
                self.revise(node.items[int(index)], change)
            else:
                removed.add(int(index))
        self._mark_gone(node.items[index] for index in removed)
        added = {}
        if revision.appended:
            remaining = set(range(len(node.items))) - removed
            last = max(remaining, default=-1)
            added[last] = [Addition(value) for value in revision.appended]
        layout = Layout(self.splicer, self.style, node)
        drop_stranded_comments(layout, removed)
        layout.change(removed, added)

    def _revise_map(self, node: YamlNode, revision: Revision) -> None:
        pairs = node.pairs
        # A map's own keys are those written in it. `<<` may bring in others.
        own = {key.text: index for index, (key, _) in enumerate(pairs)}
        old_values = {name: field.value for name, field in fields(node).items()}
        removed: set[int] = set()
        new_values: dict[str, Value] = {}
        for child, change in revision.children.items():
            name = str(child)
            if name in own:
                key, value = pairs[own[name]]
                if isinstance(change, Revision) and self._revise_value(node, key, value, change):
                    continue
                removed.add(own[name])
            if change is not None:
                new_values[name] = revised(old_values.get(name), change)
        if "<<" in own and _removes_merged_key(node, revision):
            # A key can override one that `<<` brings in, but cannot take it away.
            # So the merge goes, and the rest of what it brought in is written out.
            removed.add(own["<<"])
            for name, value in old_values.items():
                if name not in own and name not in revision.children:
                    new_values[name] = revised(value)
        for index in removed:
            self._mark_gone(pairs[index])
        remaining = {name: index for name, index in own.items() if index not in removed}
        added = _place_keys(new_values, remaining)
        layout = Layout(self.splicer, self.style, node)
        drop_stranded_comments(layout, [own[name] for name in own if revision.removes(name)])
        layout.change(removed, added)

    def _revise_value(
        self, owner: YamlNode, key: YamlNode, value: YamlNode, revision: Revision
    ) -> bool:
        """Revises a value where it stands. False when its key has to be written anew instead."""
        if value.items or value.target or (owner.is_flow and value.kind == "list"):
            self.revise(value, revision)
            return True
        has_colon = self.text.startswith(":", skip_gap(self.text, key.end))
        if owner.is_flow or not has_colon:
            return False
        # The value is blank or `[]` in a block map, so a block list takes its place.
        self._mark_gone([value])
        self.splicer.cut(value.start, value.end)
        key_column = self.splicer.column(content_start(self.text, owner))
        lines = block_items(revision.appended, key_column + self.style.list_indent, self.style)
        self.splicer.add_lines(value.end, lines)
        return True

    def _replace_alias(self, alias: YamlNode, value: Value, anchor: str = "") -> None:
        column = self.splicer.column(alias.start)
        lead = " " * column
        if anchor:
            lead += f"&{anchor} "
        indent = continuation_indent(self.splicer, alias.start)
        first, *rest = fill(flow_words(value, self.style), lead, indent)
        self.splicer.cut(alias.start, alias.end)
        self.splicer.insert(alias.start, [first[column:], *rest])
        self._mark_gone([alias])

    def _mark_gone(self, nodes: Iterable[YamlNode]) -> None:
        for node in nodes:
            self.gone.update(map(_extent, walk(node)))

    def move_anchors(self, root: YamlNode) -> None:
        """Keeps the meaning of the aliases of each node that is changed or gone.

        The node's anchor moves, with the old content, to the first alias that remains.
        """
        disturbed = self.changed | self.gone
        anchored: dict[Extent, YamlNode] = {}
        first_aliases: dict[Extent, YamlNode] = {}
        for node in walk(root):
            if node.target and _extent(node.target) in disturbed:
                anchored[_extent(node.target)] = node.target
                if _extent(node) not in self.gone:
                    first_aliases.setdefault(_extent(node.target), node)
        for extent, node in anchored.items():
            if extent in first_aliases:
                self._replace_alias(first_aliases[extent], revised(node), node.anchor)
            if extent not in self.gone:
                self._cut_anchor(node)

    def _cut_anchor(self, node: YamlNode) -> None:
        anchor = re.compile(rf"&{node.anchor}[ \t]*").search(self.text, node.start)
        assert anchor
        self.splicer.cut(anchor.start(), anchor.end())

    def drop_stranded_ignores(self, policy: Policy) -> None:
        """Drops each ignore comment above a removed rule, lest it silence the next rule."""
        removed = self.gone - self.changed
        stranded = set()
        still_needed = set()
        for ignore in policy.ignores:
            line = self.splicer.line(ignore.span.start)
            target = ignore.target
            if target is not None and Extent(target.start, target.end) in removed:
                stranded.add(line)
            else:
                still_needed.add(line)
        for line in stranded - still_needed:
            # A comment beside YAML stays or goes with that YAML.
            if self.splicer.yaml_on(line).is_empty:
                self.splicer.drop_line(line)


def _removes_merged_key(node: YamlNode, revision: Revision) -> bool:
    """Whether the revision removes a key that the map's `<<` brings in."""
    for key, value in node.pairs:
        if key.is_merge_key:
            merged = fields(node._replace(items=(key, value)))
            return any(revision.removes(name) for name in merged)
    return False


def _place_keys(
    new_values: Mapping[str, Value], remaining: Mapping[str, int]
) -> dict[int, list[Addition]]:
    """A map's new keys, by the index of the remaining key that they are to follow.

    A key follows those that usually come before it. If there are none, it goes at the end.
    """
    added: dict[int, list[Addition]] = {}
    for name in sorted(new_values, key=_KEY_ORDER.index):
        usually_before = _KEY_ORDER[: _KEY_ORDER.index(name)]
        earlier = [index for other, index in remaining.items() if other in usually_before]
        after = max(earlier or remaining.values(), default=-1)
        added.setdefault(after, []).append(Addition(new_values[name], name))
    return added


def _extent(node: YamlNode) -> Extent:
    return Extent(node.start, node.end)
