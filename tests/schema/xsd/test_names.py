import pytest

from xaclint.schema.xsd.names import XML, XSI, Prefixes


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["{urn:a}x", "{urn:b}y"], ["x", "y"]),
        (["{urn:a}x", "{urn:b}x"], ["a:x", "b:x"]),
        (["{urn:a}x", "x"], ["a:x", "x"]),
        (["{urn:a}x", "{urn:default}x"], ["a:x", "x"]),
        (["{urn:default}x", "x"], ["ns1:x", "x"]),
        (["{urn:default}x", "{urn:rebound}x"], ["x", "ns2:x"]),
        ([f"{{{XML}}}lang", f"{{{XSI}}}type", "{urn:a}type"], ["xml:lang", "xsi:type", "type"]),
    ],
)
def test_spellings(names, expected):
    bindings = [("", "urn:default"), ("a", "urn:a"), ("b", "urn:b"), ("a", "urn:rebound")]
    assert list(Prefixes(bindings).spellings(names).values()) == expected


def test_xsi_keeps_its_prefix():
    prefixes = Prefixes([("xsi", "urn:odd"), ("i", XSI)])
    assert (prefixes.of(XSI), prefixes.of("urn:odd")) == ("xsi", "ns1")
    assert dict(prefixes.bindings())["ns1"] == "urn:odd"
