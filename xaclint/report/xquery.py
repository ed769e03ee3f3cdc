"""An attack as an XQuery Update script, which prints `true` when the results are the same."""

import re
from collections.abc import Sequence

from xaclint.attack.model import Attack
from xaclint.attack.namespaces import XML, used_prefixes
from xaclint.attack.tree import Instance, Update, serialize
from xaclint.policy.permissions import Permissions
from xaclint.report.phrases import ruling_span
from xaclint.report.text import visible


def script(permissions: Permissions, attack: Attack) -> str:
    writer = _Writer([*attack.documents, attack.after])
    start = serialize(attack.before, writer.unbound)
    lines = [
        'xquery version "3.1";',
        _comment(f"Allowed steps that give the same result as: {attack.direct.operation}"),
        "",
        f"let $step0 := parse-xml({_string(start)})" if start else "let $step0 := document {()}",
    ]
    for number, (step, before, _) in enumerate(attack.moves, 1):
        rule = ruling_span(permissions, step.step).location
        lines += ["", _comment(f"Step {number}: {step.operation}, allowed at {rule}")]
        lines += writer.binding(f"$step{number}", f"$step{number - 1}", step, before)
    lines += ["", _comment(f"The operation itself: {attack.direct.operation}")]
    lines += writer.binding("$direct", "$step0", attack.direct, attack.before)
    last = f"$step{len(attack.steps)}"
    return "\n".join([*lines, "", f"return deep-equal({last}, $direct)", ""])


class _Writer:
    def __init__(self, documents: Sequence[Instance]):
        instances = [instance for root in documents for instance, _ in root.walk()]
        self.plain = not any(
            _declarations(instance) or used_prefixes(instance) for instance in instances
        )
        # A DTD may use a prefix and give no way to declare it, but XQuery needs one.
        declared = documents[0].attributes
        names = sorted(
            {f"xmlns:{prefix}" for instance in instances for prefix in used_prefixes(instance)}
        )
        self.unbound = {name: f"urn:example:{name[6:]}" for name in names if name not in declared}

    def binding(self, result: str, source: str, update: Update, root: Instance) -> list[str]:
        return [
            f"let {result} :=",
            f"  copy $doc := {source}",
            f"  modify ({self._expression(update, root)})",
            "  return $doc",
        ]

    def _expression(self, update: Update, root: Instance) -> str:
        steps = (
            f"{tag}[{n}]" if self.plain else f'*[name() = "{tag}"][{n}]'
            for tag, n in update.target(root)
        )
        target, verb = "/".join(["$doc", *steps]), update.operation.verb
        line = root.line(update.address)
        scope = self.unbound | {
            k: v for instance in line for k, v in _declarations(instance).items()
        }
        if verb == "delete":
            return f"delete node {target}"
        if verb == "edit":
            text = f"text {{ {_string(update.text)} }}"
            return f"delete nodes {target}/text(), insert node {text} as first into {target}"
        if update.child:
            child = f"parse-xml({_string(serialize(update.child, scope))})/*"
            if verb == "replace":
                return f"replace node {target} with {child}"
            if update.position < len(line[-1].children):
                return f"insert node {child} before {target}/*[{update.position + 1}]"
            return f"insert node {child} as last into {target}"
        name = update.written_attribute(root)
        (value,) = (update.attributes or {}).values()
        if name.partition(":")[0] == "xmlns":
            # XQuery Update cannot change a namespace declaration in place.
            changed = update.apply(root).line(update.address)[-1]
            return f"replace node {target} with parse-xml({_string(serialize(changed, scope))})/*"
        old = f'{target}/@*[name() = "{name}"]'
        if value is None:
            return f"delete nodes {old}"
        prefix = name.rpartition(":")[0]
        uri = XML if prefix == "xml" else scope.get(f"xmlns:{prefix}", "")
        attribute = f"attribute {{ QName({_string(uri)}, '{name}') }} {{ {_string(value)} }}"
        return f"delete nodes {old}, insert node {attribute} into {target}"


def _declarations(instance: Instance) -> dict[str, str]:
    return {k: v for k, v in instance.attributes.items() if k.partition(":")[0] == "xmlns"}


def _string(text: str) -> str:
    text = text.replace("&", "&amp;").replace("'", "''")
    return "'" + re.sub(r"[^ -~]", lambda found: f"&#{ord(found[0])};", text) + "'"


def _comment(text: str) -> str:
    return "(: " + visible(text).replace("(:", "( :").replace(":)", ": )") + " :)"
