"""Random policies in random YAML layouts."""

import json
import re

from tests.patch.support import graph_of


def random_policy(rng):
    """A policy's text. Every comment in it is different."""
    data = {"xaclint": "1", "schema": "s.dtd"}
    if default := rng.choice([None, "deny", "allow"]):
        data["default"] = default
    for side, most in (("allow", 5), ("deny", 2)):
        if rng.random() < 0.85:
            data[side] = _rules(rng, side, rng.randint(0, most))
    keys = list(data)
    if rng.random() < 0.3:
        rng.shuffle(keys)
    text = rng.choice(["", "", "---\n", "# header\n\n"]) + _Writer(rng).top(
        {k: data[k] for k in keys}
    )
    text += rng.choice(["\n", "\n", "", "\n\n", "\n...\n", "\n   # footer"])
    return text.replace("\n", rng.choice(["\n", "\n", "\r\n", "\r"]))


def _rules(rng, side, count):
    graph = graph_of()
    valid = [step.operation for step in graph.each(graph.valid)]
    rules = []
    for _ in range(count):
        rule = _rule(rng, valid)
        if rules and rng.random() < 0.3:
            rule = _sibling(rng, rng.choice(rules))
        if rng.random() < 0.2:
            rule["reason"] = "Some words"
        if side == "allow" and rng.random() < 0.1:
            rule["keep"] = "true"
        rules.append(
            dict(rng.sample(list(rule.items()), len(rule))) if rng.random() < 0.2 else rule
        )
    return rules


def _sibling(rng, rule):
    """A rule with much in common with another, so that anchors can be used."""
    swap = {"insert": "delete", "delete": "insert"} if rng.random() < 0.6 else {}
    return {swap.get(key, key): value for key, value in rule.items() if key != "keep"}


def _rule(rng, valid, depth=0):
    verb = rng.choice(sorted({each.verb for each in valid}))
    of_verb = [each for each in valid if each.verb == verb]
    chosen = rng.choices(of_verb, k=rng.randint(1, 3))

    def field(part):
        names = list(dict.fromkeys(getattr(each, part) for each in chosen))
        if rng.random() < 0.15:
            names[0] = rng.choice(["*", names[0][0] + "*"])
        return names[0] if len(names) == 1 and rng.random() < 0.8 else names

    if rng.random() < 0.15:
        rule = {"all": field("element")}
        of_verb = valid
    elif verb == "edit":
        rule = {"edit": field("element")}
    else:
        rule = {verb: field("name")}
        if verb == "replace" and rng.random() < 0.7:
            rule["with"] = field("replacement")
        if rng.random() < 0.7:
            rule["in"] = field("element")
    if depth < 2 and rng.random() < 0.25:
        near = [each for each in of_verb if each.element in {c.element for c in chosen}]
        rule["except"] = [_rule(rng, near, depth + 1) for _ in range(rng.randint(1, 2))]
    return rule


class _Writer:
    def __init__(self, rng):
        self.rng = rng
        self.flow = rng.choice([0, 0.3, 0.7, 1])
        self.chatty = rng.choice([0, 0.15, 0.4])
        self.sharing = rng.choice([0, 0, 0.5])
        self.quoting = rng.choice([0, 0, 0.3, 1])
        self.indent = rng.choice([0, 2, 2, 4])
        self.anchors = {}
        self.serial = 0

    def chance(self, share):
        return self.rng.random() < share

    def top(self, data):
        if self.chance(0.1):
            return self.in_flow(data, 0) + self.remark()
        column = self.rng.choice([0, 0, 0, 2])
        return " " * column + self.block_map(data, column)

    def remark(self):
        self.serial += 1
        return f"  # remark {self.serial}, [it's: {{odd" * self.chance(self.chatty)

    def line_break(self, column):
        above = self.remark().strip()
        above = above and " " * self.rng.choice([0, column]) + above + "\n"
        return "\n" + "\n" * self.chance(0.05) + above + " " * column

    def scalar(self, text):
        if text.startswith("*") or (text != "<<" and self.chance(self.quoting)):
            return self.rng.choice([f"'{text}'", json.dumps(text, ensure_ascii=False)])
        return text

    def alias(self, value):
        names = [name for name, anchored in self.anchors.items() if anchored == value]
        return f"*{names[0]}" if names and self.chance(0.8) else ""

    def anchored(self, value, write):
        """An anchor, or nothing, and what `write` returns."""
        text = write()
        if not self.chance(self.sharing):
            return "", text
        name = f"a{len(self.anchors)}"
        self.anchors[name] = value
        return f"&{name}", text

    def pairs(self, value):
        for name, base in self.anchors.items():
            if isinstance(base, dict) and base.keys() <= value.keys() and self.chance(0.7):
                return [("<<", f"*{name}"), *((k, v) for k, v in value.items() if base.get(k) != v)]
        return list(value.items())

    def in_flow(self, value, column):
        if isinstance(value, str) and re.fullmatch(r"\*a\d+", value):
            return value
        return (
            self.alias(value)
            or " ".join(self.anchored(value, lambda: self.bare_flow(value, column))).lstrip()
        )

    def bare_flow(self, value, column):
        if isinstance(value, str):
            return self.scalar(value)
        if isinstance(value, dict):
            entries = [
                f"{self.scalar(k)}: {self.in_flow(v, column + 2)}" for k, v in self.pairs(value)
            ]
        else:
            entries = [self.flow_item(each, column + 2) for each in value]
        opening, closing = "{}" if isinstance(value, dict) else "[]"
        broken = self.rng.choice([0, 0, 0, 0.5, 1])

        def gap(tight):
            return self.remark() + self.line_break(column + 2) if self.chance(broken) else tight

        text = opening + gap("")
        for number, entry in enumerate(entries, 1):
            if number < len(entries) or self.chance(0.2):
                entry += gap("") + ", " if self.chance(0.1) else ","
            text += entry + gap(" " * (number < len(entries)))
        return text + closing

    def flow_item(self, value, column):
        if isinstance(value, dict) and len(value) == 1 and self.chance(0.3):
            ((key, inner),) = value.items()
            return f"{key}: {self.in_flow(inner, column)}"
        return self.in_flow(value, column)

    def is_inline(self, value):
        return isinstance(value, str) or not value or self.chance(self.flow) or self.alias(value)

    def block_map(self, value, column):
        pairs = self.pairs(value)
        text = ""
        for key, inner in pairs:
            text += (text and self.line_break(column)) + f"{self.scalar(key)}:"
            text += self.block_value(key, inner, column)
        return text

    def block_value(self, key, value, column):
        if key in ("reason", "schema") and self.chance(0.3):
            return f" >-{self.remark()}\n{' ' * (column + 1)}{value}"
        if value == [] and self.chance(0.5):
            return self.remark()
        if self.is_inline(value) and (
            key not in ("allow", "deny") or not value or self.chance(0.3)
        ):
            return f" {self.in_flow(value, column)}{self.remark()}"
        inner = column + self.indent
        anchor, text = self.anchored(value, lambda: self.block_list(value, inner))
        return f" {anchor}".rstrip() + self.remark() + text

    def block_list(self, value, column):
        return "".join(f"{self.line_break(column)}-{self.block_item(v, column + 2)}" for v in value)

    def block_item(self, value, column):
        if self.is_inline(value):
            return f" {self.in_flow(value, column)}{self.remark()}"
        anchor, text = self.anchored(value, lambda: self.block_map(value, column))
        if anchor or self.chance(0.1):
            return f" {anchor}".rstrip() + self.remark() + self.line_break(column) + text
        return " " + text
