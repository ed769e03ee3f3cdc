import pytest

from xaclint.schema.model import Attribute
from xaclint.schema.xsd.alternatives import TypeTable

ATTRIBUTES = [Attribute("k", None), Attribute("n", None)]


def selections(*tests):
    table = TypeTable(tests)
    found = [table.selection(number, ATTRIBUTES) for number in range(len(tests) + 1)]
    return [each and {attribute.name: value for attribute, value in each} for each in found]


def test_each_test_is_the_first_to_hold():
    assert selections("@k = 'a' and not(@n)", '@k eq "a"', "xs:int(@n) > 5") == [
        {"k": "a"},
        {"k": "a", "n": "5"},
        {"n": "6"},
        (),
    ]


def test_a_test_that_an_earlier_one_covers_has_no_selection():
    assert selections("@k", "@k = 'a'")[1] is None


@pytest.mark.parametrize("test", ["@*", "contains(@k, 'a')", "@k =", "(@k", "@k = @n", "(" * 999])
def test_any_attribute_may_decide_a_test_that_is_not_simple(test):
    assert TypeTable([test]).switches == ("*",)
    assert selections(test) == [None, None]
