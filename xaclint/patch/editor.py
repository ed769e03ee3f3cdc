"""Carries out a revision on a policy's text, leaving all else as it is."""

import re
from collections.abc import Iterable

from xaclint.patch.layout import Addition, Layout, continuation, skip_gap
from xaclint.patch.model import Patch
from xaclint.patch.render import Value, block_items, fill, flow_words
from xaclint.patch.revision import Revision, revised
from xaclint.patch.splice import Splicer
from xaclint.patch.style import detect_style
from xaclint.policy.model import Policy
from xaclint.policy.reader import POLICY_KEYS
from xaclint.policy.rules import RULE_KEYS
from xaclint.policy.tree import Node, content_start, fields, parse, walk

_RANK = {key: rank for rank, key in enumerate(("<<", *POLICY_KEYS, *RULE_KEYS))}


def apply_revision(policy: Policy, revision: Revision) -> Patch:
    """The policy must have been read without errors, so that its rules are its YAML's items."""
    root, _ = parse(policy.source)
    assert root
    editor = _Editor(policy, root)
    editor.revise(root, revision)
    editor.rehome_anchors(root)
    editor.drop_stranded_ignores(policy)
    return editor.splicer.patch()


class _Editor:
    def __init__(self, policy: Policy, root: Node):
        self.splicer = Splicer(policy.source, root)
        self.text = self.splicer.text
        self.style = detect_style(policy.source, root)
        self.changed: set[tuple[int, int]] = set()
        """The places of the nodes that now say something else."""
        self.gone: set[tuple[int, int]] = set()

    def revise(self, node: Node, revision: Revision) -> None:
        if node.target:
            self._replace_alias(node, revised(node, revision))
        elif node.kind == "map":
            self._revise_map(node, revision)
        else:
            self._revise_list(node, revision)
        self.changed.add(_place(node))

    def _revise_list(self, node: Node, revision: Revision) -> None:
        removed = set()
        for index, change in revision.children.items():
            if isinstance(change, Revision):
                self.revise(node.items[int(index)], change)
            else:
                removed.add(int(index))
        self._forget(node.items[index] for index in removed)
        last = max(set(range(len(node.items))) - removed, default=-1)
        added = {last: [Addition(value) for value in revision.appended]}
        Layout(self.splicer, self.style, node).change(removed, added if revision.appended else {})

    def _revise_map(self, node: Node, revision: Revision) -> None:
        pairs, found = node.pairs, fields(node)
        own = {key.text: index for index, (key, _) in enumerate(pairs)}
        removed: set[int] = set()
        new: dict[str, Value] = {}
        for name, change in ((str(name), change) for name, change in revision.children.items()):
            if (
                name in own
                and isinstance(change, Revision)
                and self._revise_value(node, own[name], change)
            ):
                continue
            removed.update([own[name]] if name in own else [])
            if change is not None:
                new[name] = revised(found[name][1] if name in found else None, change)
        if "<<" in own and self._merge_is_in_the_way(node, revision):
            removed.add(own["<<"])
            merged = [name for name in found if name not in own and name not in revision.children]
            new |= {name: revised(found[name][1]) for name in merged}
        self._forget(each for index in removed for each in pairs[index])
        kept = {name: index for name, index in own.items() if index not in removed}
        added: dict[int, list[Addition]] = {}
        for name in sorted(new, key=_RANK.__getitem__):
            earlier = [index for other, index in kept.items() if _RANK[other] < _RANK[name]]
            after = max(earlier or kept.values(), default=-1)
            added.setdefault(after, []).append(Addition(new[name], name))
        Layout(self.splicer, self.style, node).change(removed, added)

    def _revise_value(self, owner: Node, index: int, change: Revision) -> bool:
        """False when the key has to be written anew."""
        key, value = owner.pairs[index]
        if value.items or value.target or (owner.style and value.kind == "list"):
            self.revise(value, change)
            return True
        if owner.style or not self.text.startswith(":", skip_gap(self.text, key.end)):
            return False
        self._forget([value])
        self.splicer.cut(value.start, value.end)
        column = self.splicer.column(content_start(self.text, owner)) + self.style.list_indent
        self.splicer.add_lines(value.end, block_items(change.appended, column, self.style))
        return True

    def _merge_is_in_the_way(self, node: Node, revision: Revision) -> bool:
        """A key can override one that `<<` brings in, but cannot take it away."""
        merge = next(pair for pair in node.pairs if pair[0].is_merge_key)
        merged = fields(node._replace(items=merge))
        return any(revision.children.get(name, True) is None for name in merged)

    def _replace_alias(self, alias: Node, value: Value, anchor: str = "") -> None:
        column = self.splicer.column(alias.start)
        lead = " " * column + (f"&{anchor} " if anchor else "")
        lines = fill(flow_words(value, self.style), lead, continuation(self.splicer, alias.start))
        self.splicer.cut(alias.start, alias.end)
        self.splicer.insert(alias.start, [lines[0][column:], *lines[1:]])
        self._forget([alias])

    def _forget(self, nodes: Iterable[Node]) -> None:
        self.gone.update(_place(each) for node in nodes for each in walk(node))

    def rehome_anchors(self, root: Node) -> None:
        """Moves the anchor of a changed node, with its old content, to its first remaining use."""
        disturbed = self.changed | self.gone
        first_uses: dict[tuple[int, int], Node | None] = {}
        anchored = {}
        for node in walk(root):
            if node.target and (place := _place(node.target)) in disturbed:
                anchored[place] = node.target
                first_uses[place] = first_uses.get(place) or (
                    None if _place(node) in self.gone else node
                )
        for place, node in anchored.items():
            if use := first_uses[place]:
                self._replace_alias(use, revised(node), node.anchor)
            if place not in self.gone:
                anchor = re.compile(rf"&{node.anchor}[ \t]*").search(self.text, node.start)
                assert anchor
                self.splicer.cut(*anchor.span())

    def drop_stranded_ignores(self, policy: Policy) -> None:
        """An ignore comment above a removed rule would silence the next rule's findings."""
        removed = self.gone - self.changed
        stranded: dict[int, bool] = {}
        for _, (_, at, _), target in policy.ignores:
            lost = target is not None and (target.start, target.end) in removed
            stranded[at] = stranded.get(at, True) and lost
        for at in [at for at, lost in stranded.items() if lost]:
            line = self.splicer.line(at)
            if self.splicer.yaml_on(line).is_empty:
                self.splicer.drop_line(line)


def _place(node: Node) -> tuple[int, int]:
    return node.start, node.end
