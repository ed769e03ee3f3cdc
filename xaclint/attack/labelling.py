"""The attributes that put an attack's elements in their places, and the `set`s that move them."""

from collections.abc import Iterator

from xaclint.analysis.detours import Plan, fitting_settings, plan_steps
from xaclint.analysis.relabelling import Relabelling
from xaclint.attack.model import Attack
from xaclint.attack.tree import Instance, Markup, Update
from xaclint.operations.type_graph import ElementType
from xaclint.policy.labels import Setting
from xaclint.schema.domains import as_tested, may_have, normalized
from xaclint.schema.model import Attribute


def with_labels(
    relabelling: Relabelling, attack: Attack, parent: ElementType | None = None
) -> Attack:
    """The attack with its tested attributes. `parent` is given if its document is a fragment."""
    if not relabelling.places.has_paths:
        return attack
    labeller = _Labeller(relabelling, parent)
    labeller.write_given_settings(attack)
    if attack.steps:
        attack = attack._replace(steps=labeller.with_flips(attack))
    labeller.choose_new_value(attack)
    for root in (*attack.documents, attack.after):
        labeller.label_the_rest(root)
    return attack


class _Labeller:
    def __init__(self, relabelling: Relabelling, top_parent: ElementType | None):
        self._relabelling = relabelling
        self._top_parent = top_parent
        self._labelled: set[Markup] = set()
        self._ids: dict[tuple[Markup, str], str] = {}

    def write_given_settings(self, attack: Attack) -> None:
        direct = attack.direct
        for instance, _ in attack.before.walk():
            if instance.markup.setting is not None:
                self._write(instance, instance.markup.setting)
        subject = attack.before.line(direct.address)[-1]
        if subject.markup.setting is not None and direct.attributes:
            name = direct.operation.name
            direct.attributes[name] = self._written(subject, name, direct.attributes[name])

    def with_flips(self, attack: Attack) -> list[Update]:
        """The attack's steps, which are all made on one element, with the `set`s between them."""
        address = attack.steps[0].address
        line = attack.before.line(address)
        operations = [update.operation for update in attack.steps]
        plan = plan_steps(self._relabelling, [each.type for each in line], operations)
        for instance, setting in zip(line, plan.settings, strict=True):
            self._write(instance, setting)
        return list(self._updates(attack, plan, line))

    def _updates(self, attack: Attack, plan: Plan, line: list[Instance]) -> Iterator[Update]:
        own_steps = iter(attack.steps)
        for planned in plan.steps:
            if not planned.is_flip:
                yield next(own_steps)._replace(step=planned.step)
                continue
            name = planned.step.operation.name
            value = self._written(line[planned.depth], name, planned.value)
            address = attack.steps[0].address[: planned.depth]
            # If the imitated step is this `set`, its value is that of the last flip.
            is_direct = (
                address == attack.direct.address
                and planned.step.operation == attack.direct.operation
            )
            if is_direct and attack.direct.attributes is not None:
                attack.direct.attributes[name] = value
            yield Update(planned.step, address, attributes={name: value})

    def choose_new_value(self, attack: Attack) -> None:
        """For the `set` of a tested attribute inside a copy, picks its values before and after."""
        direct = attack.direct
        *above, subject = attack.before.line(direct.address)
        if direct.attributes is None or subject.markup in self._labelled:
            return
        name = direct.operation.name
        parent = above[-1].type if above else self._top_parent
        graph = self._relabelling.setting_graph(parent, subject.type, name)
        for before in fitting_settings(self._relabelling, graph, subject.type):
            for flip in graph.flips_from(before):
                if graph.tested[flip.attribute].attribute.name == name:
                    self._write(subject, graph.settings[before])
                    values = graph.settings[flip.after][flip.attribute].values
                    value = values[1] if flip.after == before else values[0]
                    direct.attributes[name] = self._written(subject, name, value)
                    return

    def label_the_rest(self, root: Instance) -> None:
        for instance, parent in root.walk():
            if instance.markup in self._labelled:
                continue
            parent_type = parent.type if parent else self._top_parent
            graph = self._relabelling.setting_graph(parent_type, instance.type)
            first, *_ = fitting_settings(self._relabelling, graph, instance.type)
            self._write(instance, graph.settings[first])

    def _write(self, instance: Instance, setting: Setting) -> None:
        self._labelled.add(instance.markup)
        tested = self._relabelling.places.labels.tested(instance.element)
        for each, choice in zip(tested, setting, strict=True):
            name = each.attribute.name
            instance.markup.tested.add(name)
            value = self._written(instance, name, choice.values[0])
            if value is not None:
                instance.markup.attributes[name] = value

    def _written(self, instance: Instance, name: str, value: str | None) -> str | None:
        """What to write for a value: nothing for the default, and a unique name for an ID."""
        attribute = next(each for each in instance.element.attributes if each.name == name)
        if value is None:
            return None
        has_default = attribute.default is not None and not attribute.required
        if has_default and value == normalized(attribute, attribute.default or ""):
            return None
        if attribute.values.kind == "id" and not self._is_spelled(instance, attribute, value):
            return self._ids.setdefault((instance.markup, value), self._new_id(attribute, value))
        return value

    def _is_spelled(self, instance: Instance, attribute: Attribute, value: str) -> bool:
        comparisons = self._relabelling.places.scopes.automaton.comparisons(instance.type.name)
        tested = as_tested(attribute, value)
        return any(as_tested(attribute, each.value) == tested for each in comparisons)

    def _new_id(self, attribute: Attribute, stem: str) -> str:
        unique = f"{stem}-{len(self._ids) + 1}"
        return unique if may_have(attribute, unique) else stem
