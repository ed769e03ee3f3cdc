"""An attack as an XQuery Update script, which prints `true` when the results are the same."""

import re
from collections.abc import Sequence

from xaclint.analysis.messages import grant_span
from xaclint.attack.build import Attack
from xaclint.attack.namespaces import XML, used_prefixes
from xaclint.attack.tree import Change, Node, serialize
from xaclint.policy.permissions import Permissions
from xaclint.report.text import visible


def script(permissions: Permissions, attack: Attack) -> str:
    writer = _Writer([*attack.documents, attack.after])
    lines = [
        'xquery version "3.1";',
        _comment(f"Allowed steps that give the same result as: {attack.direct.operation}"),
        "",
        f"let $step0 := parse-xml({_string(serialize(attack.before, writer.unbound))})",
    ]
    for number, (step, before, _) in enumerate(attack.moves, 1):
        rule = grant_span(permissions, step.operation).location
        lines += ["", _comment(f"Step {number}: {step.operation}, allowed at {rule}")]
        lines += writer.update(f"$step{number}", f"$step{number - 1}", step, before)
    lines += ["", _comment(f"The operation itself: {attack.direct.operation}")]
    lines += writer.update("$direct", "$step0", attack.direct, attack.before)
    last = f"$step{len(attack.steps)}"
    return "\n".join([*lines, "", f"return deep-equal({last}, $direct)", ""])


class _Writer:
    def __init__(self, documents: Sequence[Node]):
        nodes = [node for root in documents for node, _ in root.walk()]
        self.plain = not any(_declarations(node) or used_prefixes(node) for node in nodes)
        # A DTD may use a prefix and give no way to declare it, but XQuery needs one.
        declared = documents[0].attributes
        names = sorted({f"xmlns:{prefix}" for node in nodes for prefix in used_prefixes(node)})
        self.unbound = {name: f"urn:example:{name[6:]}" for name in names if name not in declared}

    def update(self, result: str, source: str, change: Change, root: Node) -> list[str]:
        return [
            f"let {result} :=",
            f"  copy $doc := {source}",
            f"  modify ({self._expression(change, root)})",
            "  return $doc",
        ]

    def _expression(self, change: Change, root: Node) -> str:
        steps = (
            f"{tag}[{n}]" if self.plain else f'*[name() = "{tag}"][{n}]'
            for tag, n in change.target(root)
        )
        target, verb = "/".join(["$doc", *steps]), change.operation.verb
        line = root.line(change.path)
        scope = self.unbound | {k: v for node in line for k, v in _declarations(node).items()}
        if verb == "delete":
            return f"delete node {target}"
        if verb == "edit":
            text = f"text {{ {_string(change.text)} }}"
            return f"delete nodes {target}/text(), insert node {text} as first into {target}"
        if change.child:
            child = f"parse-xml({_string(serialize(change.child, scope))})/*"
            if verb == "replace":
                return f"replace node {target} with {child}"
            if change.position < len(line[-1].children):
                return f"insert node {child} before {target}/*[{change.position + 1}]"
            return f"insert node {child} as last into {target}"
        ((name, value),) = (change.attributes or {}).items()
        if name.partition(":")[0] == "xmlns":
            # XQuery Update cannot change a namespace declaration in place.
            changed = change.apply(root).line(change.path)[-1]
            return f"replace node {target} with parse-xml({_string(serialize(changed, scope))})/*"
        prefix = name.rpartition(":")[0]
        uri = XML if prefix == "xml" else scope.get(f"xmlns:{prefix}", "")
        attribute = f"attribute {{ QName({_string(uri)}, '{name}') }} {{ {_string(value)} }}"
        old = f'{target}/@*[name() = "{name}"]'
        return f"delete nodes {old}, insert node {attribute} into {target}"


def _declarations(node: Node) -> dict[str, str]:
    return {k: v for k, v in node.attributes.items() if k.partition(":")[0] == "xmlns"}


def _string(text: str) -> str:
    text = text.replace("&", "&amp;").replace("'", "''")
    return "'" + re.sub(r"[^ -~]", lambda found: f"&#{ord(found[0])};", text) + "'"


def _comment(text: str) -> str:
    return "(: " + visible(text).replace("(:", "( :").replace(":)", ": )") + " :)"
