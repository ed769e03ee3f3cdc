from tests.schema.xsd.helpers import (
    assert_instances_validate,
    children,
    element,
    read,
    ref,
    sequence,
    text,
)

OPTIONAL = 'minOccurs="0"'


def test_equal_declarations_are_one_type():
    item = element("item", sequence(text("name")))
    schema = read(element("a", sequence(item)) + element("b", sequence(item)) + text("name"))
    assert list(schema.elements) == ["a", "item", "b", "name"]
    assert [e.top_level for e in schema.elements.values()] == [True, False, True, True]


def test_types_that_differ_far_below_stay_apart():
    def item(leaf):
        return element("item", sequence(element("part", sequence(leaf))))

    schema = read(
        element("a", sequence(item(text("x"))))
        + element("b", sequence(item(text("x", 'fixed="1"'))))
    )
    assert children(schema)["a"] == {"item.in-a"}
    assert children(schema)["item.in-b"] == {"part.in-item-2"}
    assert children(schema)["part.in-item-2"] == {"x.string-2"}
    assert_instances_validate(schema)


def test_recursive_types_merge():
    inner = element("tree", sequence(ref("tree", OPTIONAL)), more=OPTIONAL)
    assert children(read(element("tree", sequence(inner)))) == {"tree": {"tree"}}


def test_keys_avoid_real_names():
    schema = read(text("x.string") + text("x") + element("r", sequence(element("x"))))
    assert list(schema.elements) == ["x.string", "x.string-2", "r", "x.in-r"]
