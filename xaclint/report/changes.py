"""Changes to a document, in words and with their places."""

from collections import Counter

from xaclint.change.model import Change, Obstacle, Stop, Values
from xaclint.files.diagnostics import Diagnostic, Related
from xaclint.files.source import Span
from xaclint.files.wording import count, join
from xaclint.project.judging import Judgement
from xaclint.schema.documents.tree import UNREAD, Document, Node

_LONGEST_VALUE = 80
_CONTEXT = 20
_MOST_KINDS = 6

_UNGRANTABLE: dict[Obstacle, str] = {
    "doctype": "change the DOCTYPE",
    "declaration": "change the XML version or standalone",
    "instructions": "change processing instructions in {}",
    "outer-instructions": "change processing instructions outside the root",
    "namespaces": "change namespace declarations in {}",
    "schema-location": "change the schema location in {}",
    "root": "change a document whose root is {}",
    "unread-entity": "change {} where an entity is not read",
    "retyped": "change the type of {}",
}
_CAUSES: dict[Obstacle, str] = {
    "root": "the policy is not for documents with this root",
    "unread-entity": "it involves an entity that is not read",
    "not-admitted": "the schema does not admit it",
    "no-order": "no permitted steps make it while the list of children stays valid",
    "retyped": "no permitted steps give it children that suit both types",
}


def operation_text(change: Change) -> str:
    """The operation, or a phrase that starts with `change` for what is no operation."""
    if change.operation:
        return str(change.operation)
    assert change.stop and change.stop.obstacle and change.old and change.new
    if _replaces_root(change):
        return f"change the root {change.old.name} to {change.new.name}"
    return _UNGRANTABLE[change.stop.obstacle].format(change.new.name)


def _replaces_root(change: Change) -> bool:
    if not (change.old and change.new and change.stop and change.stop.obstacle == "root"):
        return False
    return change.old.expand(change.old.name) != change.new.expand(change.new.name)


def _subject(judgement: Judgement, change: Change) -> tuple[Document, Node]:
    """The element in the new document, unless it is only in the old."""
    if change.new and judgement.new:
        return judgement.new, change.new
    assert change.old and judgement.old
    return judgement.old, change.old


def xpath_of(judgement: Judgement, change: Change) -> str:
    document, node = _subject(judgement, change)
    if change.stop and change.stop.obstacle in ("doctype", "declaration", "outer-instructions"):
        return "/"
    if change.attribute:
        return f"{document.xpath(node)}/@{change.attribute}"
    return document.xpath(node)


def span_of(judgement: Judgement, change: Change) -> Span:
    document, node = _subject(judgement, change)
    obstacle = change.stop.obstacle if change.stop else None
    if obstacle == "declaration":
        return document.source.span()
    if obstacle == "doctype":
        return document.doctype.span if document.doctype else document.source.span()
    if change.mark is not None:
        return document.mark_span(None if obstacle == "outer-instructions" else node, change.mark)
    if change.attribute:
        return document.attribute_span(node, change.attribute)
    if change.operation and change.values:
        return document.text_span(node, _first_difference(change.values))
    return document.tag_span(node)


def describe_refusal(judgement: Judgement, change: Change) -> Diagnostic:
    operation, xpath = operation_text(change), xpath_of(judgement, change)
    policy, stop = judgement.permissions.policy, change.stop
    related = []
    notes = _value_notes(change)
    reason = None
    if change.operation is None:
        cause = _CAUSES.get(stop.obstacle, "") if stop and stop.obstacle else ""
        message = f"no rule can grant this: {operation}"
        notes += [f"note: {cause}"] if cause and not _replaces_root(change) else []
    elif change.ruling.status == "deny":
        message = f"`{operation}` is denied"
        rule = change.ruling.rule
        label = "denied by this rule" if rule else "no rule allows it, so the default denies it"
        related.append(Related(label, policy.span_of(rule)))
        reason = rule.reason if rule else None
    elif stop and stop.guard:
        message = f"`{operation}` is stopped by a guard"
        related += _culprit(judgement, change, stop, f"the role may never {stop.guard.verb} this")
        related.append(Related("stopped by this guard", stop.guard.span))
        reason = stop.guard.reason
    elif change.ruling.status == "unset":
        message = f"`{operation}` is not permitted: no rule allows it"
    else:
        assert stop and stop.obstacle
        message = f"`{operation}` is refused: {_CAUSES[stop.obstacle]}"
        related += _culprit(judgement, change, stop, "because of this element")
    if reason:
        notes.append(f"reason: {reason}")
    return Diagnostic(
        "denied-change",
        "error",
        message,
        span_of(judgement, change),
        label=_label(change, xpath),
        related=tuple(related),
        notes=tuple(notes),
        identity=f"{operation} at {xpath}",
    )


def _label(change: Change, xpath: str) -> str:
    if change.new is None:
        return f"{xpath}, in the old document"
    return "" if xpath == "/" else xpath


def _culprit(judgement: Judgement, change: Change, stop: Stop, label: str) -> list[Related]:
    """The element that a stop is about, unless the diagnostic points at it already."""
    if stop.node is (change.new or change.old):
        return []
    root = stop.node
    while root.parent:
        root = root.parent
    document = judgement.new if judgement.new and judgement.new.root is root else judgement.old
    assert document
    return [Related(label, document.tag_span(stop.node))]


def _value_notes(change: Change) -> list[str]:
    if change.values is None:
        return []
    if change.values.old == change.values.new:
        if change.attribute:
            return []
        return ["note: the text is the same, but a child or an instruction has moved within it"]
    old, new = _shortened(change.values)
    return [f"old: {old}", f"new: {new}"]


def _first_difference(values: Values) -> int:
    old, new = values.old or "", values.new or ""
    shorter = min(len(old), len(new))
    return next((i for i in range(shorter) if old[i] != new[i]), shorter)


def _shortened(values: Values) -> tuple[str, str]:
    """Both values in quotes. Long ones are cut to where they start to differ."""
    start = 0
    if max(len(values.old or ""), len(values.new or "")) > _LONGEST_VALUE:
        start = max(_first_difference(values) - _CONTEXT, 0)
    return _quoted(values.old, start), _quoted(values.new, start)


def _quoted(value: str | None, start: int) -> str:
    if value is None:
        return "(absent)"
    end = start + _LONGEST_VALUE
    text = value[start:end].replace("\n", "\\n").replace("\t", "\\t")
    for sign in "&;" * text.count(UNREAD):
        text = text.replace(UNREAD, sign, 1)
    return f'{"..." if start else ""}"{text}"{"..." if end < len(value) else ""}'


def account(judgement: Judgement) -> str:
    """What a permitted change did, as in "3 edits of `dependency/version`"."""
    kinds = Counter(map(_kind, judgement.changes))
    phrases = [f"{count(number, verb)} of {what}" for (verb, what), number in kinds.most_common()]
    if len(phrases) > _MOST_KINDS + 1:
        rest = sum(number for _, number in kinds.most_common()[_MOST_KINDS:])
        phrases[_MOST_KINDS:] = [count(rest, "other step")]
    return join(phrases) or "no change"


def _kind(change: Change) -> tuple[str, str]:
    operation, node = change.operation, change.new or change.old
    assert operation and node
    if operation.verb == "edit":
        parent = f"{node.parent.name}/" if node.parent else "/"
        return "edit", f"`{parent}{node.name}`"
    if operation.verb == "set":
        return "set", f"`{operation.element}/@{operation.name}`"
    child = f"`{operation.element.rstrip('/')}/{operation.name}`"
    if operation.verb == "replace":
        return "replace", f"{child} with `{operation.replacement}`"
    return operation.verb, child
