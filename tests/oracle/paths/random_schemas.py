"""Seeded random schemas, small enough to search from the root."""

from itertools import islice

from lxml import etree

from tests.oracle.documents import child_lists, plain_instances
from tests.oracle.dtd import Attribute, Element, Particle, any_of, names_in
from tests.oracle.generate import nested_model, overlapping_model
from tests.oracle.paths.documents import Size, Spines
from tests.oracle.paths.schema import Schema, name_of, validator

# Names share letters, so that a glob can match some of them and not the others.
NAMES = ("a", "b", "ab", "c")
ATTRIBUTES = ("x", "xy", "y")
ATTRIBUTE_KINDS = (
    ("(u|v)", "", "u"),
    ("(u|v)", "", "v"),
    ("(u|v)", "#REQUIRED"),
    ("(u|v)", "#IMPLIED"),
    ("(u)", "#IMPLIED"),
    ("(u)", "#IMPLIED"),
    ("(u|v|w)", "", "u"),
    ("(u|v|w)", "#REQUIRED"),
    ("CDATA", "#IMPLIED"),
    ("CDATA", "", "u"),
    ("NMTOKEN", "#REQUIRED"),
    ("CDATA", "#FIXED", "u"),
)
MOST_MENTIONS = 5  # of names in one content model
MOST_DOCUMENTS = 60  # with one extra child and no relabelling


def random_schema(rng):
    language = rng.choice(("dtd", "dtd", "xsd"))
    tangled = rng.random() < 0.3
    while True:
        keys = _random_keys(rng, language)
        types = {key: _random_element(rng, key, keys, language, tangled) for key in keys}
        if plain_instances(types).keys() != types.keys():
            continue
        types = {key: types[key] for key in _keys_below(types, "r")}
        if len(types) < 3:
            continue
        schema = Schema(types, _random_roots(rng, list(types), language), language)
        if _is_small(schema) and _compiles(schema):
            return schema._replace(types=_with_attributes(rng, types))


def _random_keys(rng, language):
    keys = list(NAMES[: rng.choice((2, 3, 3, 4, 4))])
    if language == "xsd":
        keys = keys[:3]
        keys += [f"{name}.2" for name in rng.sample(keys, rng.choice((1, 2)))]
    rng.shuffle(keys)
    return ["r", *keys]


def _random_element(rng, key, keys, language, tangled):
    later = keys[keys.index(key) + 1 :]
    pool = keys[rng.choice((0, 1, 1, 1)) :] if rng.random() < 0.15 else later
    if not pool or (key != "r" and rng.random() < (0.6 if tangled else 0.25)):
        return Element("EMPTY") if rng.random() < 0.3 else Element("mixed", any_of(()))
    one_of_each_name = {name_of(child): child for child in rng.sample(pool, len(pool))}
    pool = list(one_of_each_name.values())[: rng.choice((2, 2, 3))]
    if not tangled and rng.random() < 0.1:
        return Element("mixed", any_of(pool))
    make_model = overlapping_model if tangled else rng.choice((_simple, _simple, _nested))
    while True:
        model = make_model(rng, pool)
        is_legal = language == "dtd" or _is_deterministic(model)
        if is_legal and len(names_in(model)) <= MOST_MENTIONS:
            return Element("children", model)


def _simple(rng, pool):
    if rng.random() < 0.4:
        return Particle("", "|", tuple(map(Particle, pool)), rng.choice(("", "", "?", "*")))
    parts = [Particle(key, suffix=rng.choice(("", "", "?", "?", "*", "+"))) for key in pool]
    return Particle(parts=tuple(parts))


def _nested(rng, pool):
    return nested_model(rng, pool, 2)


def _is_deterministic(model):
    """Whether the children so far, and the next one's name, always settle which mention it is."""
    mentions = []

    def numbered(particle):
        if not particle.name:
            return particle._replace(parts=tuple(map(numbered, particle.parts)))
        mentions.append(particle.name)
        return particle._replace(name=str(len(mentions) - 1))

    types = {"parent": Element("children", numbered(model))}
    if len(mentions) > MOST_MENTIONS:
        return False
    types |= {str(number): Element("EMPTY") for number in range(len(mentions))}
    meant = {}
    for numbers in child_lists(types, ["parent"])["parent"]:
        for i, number in enumerate(numbers):
            if meant.setdefault((numbers[i - 1 : i], mentions[int(number)]), number) != number:
                return False
    return True


def _keys_below(types, root):
    found = [root]
    for key in found:
        found += [
            child for child in dict.fromkeys(names_in(types[key].model)) if child not in found
        ]
    return found


def _random_roots(rng, keys, language):
    chance = rng.random()
    if chance < 0.08 and language == "dtd":
        return tuple(keys)
    if chance < 0.16:
        return ("r", rng.choice(keys[1:]))
    return ("r",)


def is_usable(schema):
    """Whether an edited schema is still a legal one, in which every type can occur."""
    reached = {key for root in schema.roots for key in _keys_below(schema.types, root)}
    if reached != schema.types.keys():
        return False
    models = [element.model for element in schema.types.values() if element.kind == "children"]
    if schema.language == "xsd" and not all(map(_is_deterministic, models)):
        return False
    return _compiles(schema)


def _is_small(schema):
    documents = Spines(schema, []).documents(Size(extra=1, recurring=0, relabelled=0))
    return 4 <= len(list(islice(documents, MOST_DOCUMENTS + 1))) <= MOST_DOCUMENTS


def _compiles(schema):
    try:
        validator(schema)
    except etree.XMLSchemaParseError:
        return False
    return True


def _with_attributes(rng, types):
    """The types with up to three attributes in all, often on one element or of one name."""
    types = dict(types)
    key = rng.choice(list(types))
    for _ in range(rng.choice((0, 1, 1, 1, 2, 2, 2, 2, 2, 2, 3, 3))):
        if rng.random() < 0.7:
            key = rng.choice(list(types))
        present = types[key].attributes
        name = rng.choice([name for name in ATTRIBUTES if all(a.name != name for a in present)])
        attribute = Attribute(name, *rng.choice(ATTRIBUTE_KINDS))
        types[key] = types[key]._replace(attributes=(*present, attribute))
    return types
