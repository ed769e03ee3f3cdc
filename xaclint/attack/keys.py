"""Changes an attack's values until its keys, uniques and references hold, as far as they can."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from xaclint.attack.cells import Cell, assign
from xaclint.attack.model import Attack
from xaclint.attack.tree import Instance, Markup
from xaclint.schema.identities import Identity, Selector, unprefixed

_MOST_CHANGES = 300

Row = tuple[Cell | None, ...]
"""The fields of one selected element. None for a field that selects nothing."""


class _Table(NamedTuple):
    """What one constraint selects within one element."""

    kind: str
    rows: list[Row]
    targets: Sequence[Row] = ()
    """For a `keyref`, the rows that it may refer to."""


class _Fault(NamedTuple):
    changes: Sequence[tuple[Cell, str]] = ()
    """The values that would mend it. Empty if none are known."""


def satisfy_keys(attack: Attack, identities: Sequence[Identity]) -> Attack:
    """The attack with new values. Its `ids_hold` is false if a constraint is still broken."""
    if not (identities or _has_ids_in_text(attack)):
        return attack
    for _ in range(_MOST_CHANGES):
        faults = _Checker(attack, identities).faults()
        is_broken = False
        for fault in faults:
            is_broken = True
            if fault.changes:
                for cell, value in fault.changes:
                    attack = assign(attack, cell, value)
                break
        else:
            return attack._replace(ids_hold=attack.ids_hold and not is_broken)
    return attack._replace(ids_hold=False)


def _has_ids_in_text(attack: Attack) -> bool:
    instances = (instance for root in attack.documents for instance, _ in root.walk())
    return any(Cell(instance).values.kind in ("id", "idref") for instance in instances)


def referred_names(identities: Sequence[Identity]) -> frozenset[str]:
    """The local names of the elements that a `keyref` can refer to."""
    referred = {each.refers_to for each in identities}
    selectors = [row for each in identities if each.name in referred for row in each.rows]
    return frozenset(selector.steps[-1] for selector in selectors if selector.steps)


class _Checker:
    def __init__(self, attack: Attack, identities: Sequence[Identity]):
        self._identities = identities
        self._documents = [*attack.documents, attack.after]
        self._lives: dict[Markup, set[int]] = {}
        self._values: dict[tuple[Markup, str | None], set[str | None]] = {}
        for number, root in enumerate(self._documents):
            for instance, _ in root.walk():
                self._lives.setdefault(instance.markup, set()).add(number)
                for cell in _cells(instance):
                    self._values.setdefault(_name(cell), set()).add(cell.value)

    def faults(self) -> Iterator[_Fault]:
        """References come last, since mending the others changes what they refer to."""
        tables = [table for root in self._documents for table in self._tables(root)]
        used: set[str] = set()
        for table in tables:
            used.update(cell.value or "" for row in table.rows for cell in row if cell)
        for table in tables:
            if table.kind != "keyref":
                yield from self._missing_or_repeated(table, used)
        for table in tables:
            if table.kind == "keyref":
                yield from self._dangling(table)

    def _tables(self, root: Instance) -> Iterator[_Table]:
        instances = [instance for instance, _ in root.walk()]
        for identity in self._identities:
            for owner in _named(instances, identity.owner):
                yield _Table(identity.kind, _rows(owner, identity), self._targets(owner, identity))
        # An attribute that is an ID or an IDREF has its value already, but a text has not.
        cells = [cell for instance in instances for cell in _cells(instance)]
        ids: list[Row] = [(cell,) for cell in cells if cell.values.kind == "id"]
        yield _Table("unique", sorted(ids, key=lambda row: _is_text(row[0])))
        references = [cell for cell in cells if cell.values.kind == "idref" and _is_text(cell)]
        yield _Table("keyref", [(cell,) for cell in references if cell.value], ids)

    def _targets(self, owner: Instance, reference: Identity) -> list[Row]:
        rows = []
        for identity in self._identities:
            if identity.name == reference.refers_to:
                for holder in _named([each for each, _ in owner.walk()], identity.owner):
                    rows += _rows(holder, identity)
        return rows

    def _missing_or_repeated(self, table: _Table, used: set[str]) -> Iterator[_Fault]:
        seen: dict[tuple[str | None, ...], Row] = {}
        for row in table.rows:
            values = _values(row)
            if None in values:
                if table.kind == "key":
                    yield self._renewed([row[values.index(None)]], used)
            elif values in seen:
                yield self._renewed([*row, *seen[values]], used)
            else:
                seen[values] = row

    def _renewed(self, cells: Sequence[Cell | None], used: set[str]) -> _Fault:
        """A value that nothing has, for the first of these cells that can take one."""
        for cell in cells:
            if cell and cell.is_free and cell.values.kind != "idref":
                own = {value for value in self._values[_name(cell)] if value is not None}
                if (value := cell.value_outside(used | own)) is not None:
                    return _Fault([(cell, value)])
        return _Fault()

    def _dangling(self, table: _Table) -> Iterator[_Fault]:
        known = set(map(_values, table.targets))
        for row in table.rows:
            if None not in _values(row) and _values(row) not in known:
                mended = (self._pointed_at(row, target) for target in table.targets)
                yield next((fault for fault in mended if fault.changes), _Fault())

    def _pointed_at(self, row: Row, target: Row) -> _Fault:
        """The changes that make a reference name this target in every document that holds it."""
        changes = []
        for cell, key in zip(row, target, strict=False):
            if not (cell and key and self._outlives(key, cell)):
                return _Fault()
            if key.value is None:
                # A `unique` leaves its fields optional.
                return _Fault([(key, cell.value or "")] if key.is_free else [])
            if key.value == cell.value:
                continue
            # A cell that the imitated step changes must keep two values.
            if not cell.is_free or key.value in self._values[_name(cell)]:
                return _Fault()
            changes.append((cell, key.value))
        return _Fault(changes)

    def _outlives(self, key: Cell, reference: Cell) -> bool:
        is_steady = len(self._values[_name(key)]) == 1
        lives = self._lives
        return is_steady and lives[reference.instance.markup] <= lives[key.instance.markup]


def _cells(instance: Instance) -> Iterator[Cell]:
    yield Cell(instance)
    for attribute in instance.element.attributes:
        yield Cell(instance, attribute)


def _name(cell: Cell) -> tuple[Markup, str | None]:
    """What is the same for one cell in every document."""
    return cell.instance.markup, cell.attribute.name if cell.attribute else None


def _is_text(cell: Cell | None) -> bool:
    return cell is not None and cell.attribute is None


def _values(row: Row) -> tuple[str | None, ...]:
    return tuple(cell.value if cell else None for cell in row)


def _rows(owner: Instance, identity: Identity) -> list[Row]:
    selected = [each for selector in identity.rows for each in _selected(owner, selector)]
    rows = []
    for instance in dict.fromkeys(selected):
        rows.append(tuple(_field(instance, field) for field in identity.fields))
    return rows


def _field(instance: Instance, selectors: Sequence[Selector]) -> Cell | None:
    """The cell that has a value, or else one that could be given one."""
    cells = []
    for selector in selectors:
        for holder in _selected(instance, selector):
            if selector.attribute is None:
                cells.append(Cell(holder))
            for attribute in holder.element.attributes:
                if selector.attribute in ("*", unprefixed(attribute.name)):
                    cells.append(Cell(holder, attribute))
    return min(cells, key=lambda cell: cell.value is None, default=None)


def _selected(start: Instance, selector: Selector) -> list[Instance]:
    found = [start]
    if selector.at_any_depth:
        found = [instance for instance, _ in start.walk()]
    for step in selector.steps:
        found = _named([child for instance in found for child in instance.children], step)
    return found


def _named(instances: Sequence[Instance], name: str) -> list[Instance]:
    return [each for each in instances if name in ("*", unprefixed(each.element.name))]
