import pytest

from tests.schema.dtd.support import children, module, read, refusal
from xaclint.files import limits


def numbered(template, count):
    return [template.format(n=n, next=n + 1) for n in range(count)]


def bomb(kind, reference):
    levels = numbered(f'<!ENTITY {kind} e{{next}} "{(reference + "e{n};") * 10}">', 12)
    return [f'<!ENTITY {kind} e0 "{"x" * 1000}">', *levels]


PAST_A_LIMIT = {
    "eager bomb": (bomb("%", "%"), "48 MiB"),
    "deferred bomb": (bomb("%", "&#37;"), "48 MiB"),
    "reversed bomb": ([*bomb("", "&")[::-1], '<!ATTLIST a x CDATA "&e12;">'], "48 MiB"),
    "parameter chain": (numbered('<!ENTITY % e{n} "&#37;e{next};">', 50), "40 deep"),
    "general chain": (numbered('<!ENTITY e{next} "&e{n};">', 50), "40 deep"),
    "references": (['<!ENTITY e "', "&a;" * 100_001, '">'], "100,000 references"),
    "model depth": (["<!ELEMENT a ", "(" * 200_000, "b", ")" * 200_000, ">"], "100 deep"),
    "attributes": (numbered("<!ATTLIST a x{n} ID #IMPLIED>", 5001), "5,000 attributes"),
    "any": (numbered("<!ELEMENT e{n} ANY>", 1200), "`ANY`"),
    "inclusions": ([module("empty.mod"), "%module;" * 2000], "2,000 times"),
    "reference": ([module("x" * 3000)], "2,000 characters"),
    "prolog": (["<!DOCTYPE a [", " " * limits.PROLOG_BYTES, "]><a/>"], "first 1 MiB"),
}


@pytest.mark.parametrize("name", PAST_A_LIMIT)
def test_input_past_a_limit_is_refused(here, name):
    pieces, limit = PAST_A_LIMIT[name]
    fault = refusal(read, here, "".join(pieces), {"empty.mod": ""})
    assert fault.code == "limit-exceeded"
    assert limit in fault.message


@pytest.mark.parametrize(
    ("limit", "template"),
    [
        ("DTD_TOKENS", "<!-- {n} -->"),
        ("DTD_ELEMENTS", "<!ELEMENT e{n} EMPTY>"),
        ("DTD_DECLARATIONS", '<!ENTITY e{n} "">'),
        ("DTD_DECLARATIONS", '<!NOTATION n{n} SYSTEM "">'),
        ("DTD_DECLARATIONS", "<!ATTLIST e{n} x ID #IMPLIED>"),
    ],
)
def test_counts_are_bounded(here, monkeypatch, limit, template):
    monkeypatch.setattr(limits, limit, 100)
    read(here, "".join(numbered(template, 80)))
    assert refusal(read, here, "".join(numbered(template, 101))).code == "limit-exceeded"


def test_include_depth(here):
    links = numbered('<!ENTITY % m{n} SYSTEM "{next}.mod">%m{n};', 50)
    files = {f"{n}.mod": text for n, text in enumerate(links)}
    assert "40 deep" in refusal(read, here, links[0], files).message


def test_the_deepest_model_allowed_loads(here):
    depth = limits.MODEL_DEPTH
    schema = read(here, "<!ELEMENT a " + "(b, " * depth + "c" + ")+" * depth + ">")
    assert children(schema, "a") == {"b", "c"}


def test_a_long_chain_and_a_wide_choice_load(here):
    choice = f"<!ELEMENT r ({'|'.join(numbered('e{n}', 2000))})*>"
    schema = read(here, choice + "".join(numbered("<!ELEMENT e{n} (e{next}?)>", 10_000)))
    assert (len(schema.elements), len(children(schema, "r"))) == (10_001, 2000)


def test_honest_modules_may_pass_the_size_at_which_expat_suspects_a_bomb(here):
    large = f"<!-- {'x' * (12 << 20)} --><!ELEMENT a EMPTY>"
    document = '<!DOCTYPE a SYSTEM "large.mod"><a>' + " " * limits.PROLOG_BYTES + "</a>"
    for entry in (module("large.mod"), document):
        assert list(read(here, entry, {"large.mod": large}).elements) == ["a"]
