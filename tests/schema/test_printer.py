import io
import random
import re
from pathlib import Path

import pytest
from lxml import etree

from tests.schema.dtd.support import load, module, read
from tests.schema.languages import declared_models, erase, same_language
from xaclint.files.source import Source
from xaclint.schema.model import Element, Production, Schema, Text
from xaclint.schema.printer import print_dtd

ENTRIES = [
    "docbook-4.5/docbookx.dtd",
    "xhtml-1.0-strict/xhtml1-strict.dtd",
    "xhtml-1.1/xhtml11.dtd",
    "svg-1.1/svg11.dtd",
    "jats-1.4/JATS-journalpublishing1-4-mathml3.dtd",
    *(f"dita-1.3/technicalContent/dtd/{name}.dtd" for name in ("topic", "concept", "task", "map")),
    "fontconfig/fonts.dtd",
    "plist/plist-0_9.dtd",
]
NAME = r"[^\s(),|*+?#]+"
STRUCTURED = rf"EMPTY|\((#PCDATA|{NAME}\*|{NAME}(,\s+{NAME})*|{NAME}( \|\s+{NAME})+)\)"


def models_of(text):
    return declared_models(f"<!DOCTYPE a [{text}]><a/>")


def assert_structured(text):
    declarations = re.findall(r"^<!ELEMENT \S+ ([^>]*)>", text, re.MULTILINE)
    assert len(declarations) == len(list(etree.DTD(io.BytesIO(text.encode())).iterelements()))
    for model in declarations:
        assert re.fullmatch(STRUCTURED, model), model
        names = re.findall(NAME, model)
        assert len(names) == len(set(names))


def assert_equivalent(original, text):
    assert_structured(text)
    printed = models_of(text)
    helpers = {name: model for name, model in printed.items() if name not in original}
    assert text.count("<!-- helper from `") == len(helpers)
    for name, model in original.items():
        assert same_language(model, erase(printed[name], helpers)), name


def attributes(schema):
    return {
        key: [attribute._replace(span=None) for attribute in element.attributes]
        for key, element in schema.elements.items()
        if element.attributes
    }


@pytest.mark.parametrize("entry", ENTRIES)
def test_corpus_keeps_its_languages_and_attributes(corpus, here, entry):
    schema = load(corpus / entry, corpus)
    by_name = {source.path.name.lower(): source.path for source in schema.sources}

    def open_module(base, system, public):
        path = Path(base).parent / system
        if not (path.is_file() and path.resolve().is_relative_to(corpus)):
            path = by_name[Path(system).name.lower()]
        return str(path), path.read_bytes()

    stub = f'<!DOCTYPE a SYSTEM "{corpus / entry}"><a/>'
    original = declared_models(stub, "/", open_module)
    assert list(original) == list(schema.elements)
    text = print_dtd(schema)
    assert_equivalent(original, text)
    again = read(here, text)
    assert not again.origins
    assert attributes(again) == attributes(schema)


def random_model(rng, depth):
    suffix = rng.choice(["", "", "?", "*", "+"])
    if depth == 0 or (depth < 3 and rng.random() < 0.4):
        return rng.choice(["a", "b", "m:c", "e0.choice", "e1.empty"]) + suffix
    parts = [random_model(rng, depth - 1) for _ in range(rng.randint(1, 3))]
    return f"({rng.choice(',|').join(parts)}){suffix}"


@pytest.mark.parametrize("seed", range(20))
def test_random_models_keep_their_languages(here, seed):
    rng = random.Random(seed)
    models = [random_model(rng, 3) for _ in range(20)]
    models += ["ANY", "EMPTY", "(#PCDATA)*", "(#PCDATA | a | b)*"]
    text = "".join(f"<!ELEMENT e{n} {model}>" for n, model in enumerate(models))
    assert_equivalent(models_of(text), print_dtd(read(here, text)))


@pytest.mark.parametrize(
    ("first", "second", "same"),
    [
        ("(a+)", "(a*, a)", True),
        ("(a | b)*", "(a*, b*)*", True),
        ("(a+)", "(a*)", False),
        ("(a, b?)*", "(a | b)*", False),
        ("(a, a, a)*", "(a, a, a, a?)*", False),
    ],
)
def test_the_comparison_itself(first, second, same):
    models = models_of(f"<!ELEMENT x {first}><!ELEMENT y {second}>")
    assert same_language(models["x"], models["y"]) == same


def test_a_structured_dtd_is_printed_as_it_is(here):
    models = ["(b, c)", "(c | d)", "(d*)", "(#PCDATA)", "EMPTY"]
    text = "\n".join(f"<!ELEMENT {n} {model}>\n" for n, model in zip("abcde", models, strict=True))
    assert print_dtd(read(here, text)) == text


def test_comments_are_safe_and_independent_of_the_current_folder(here, monkeypatch):
    schema = read(here, module("x/a---b.mod"), {"x/a---b.mod": "\n<!ELEMENT a--b (c?)>"})
    text = print_dtd(schema)
    assert "<!-- helper from `a- -b` at x/a- - -b.mod:2 -->" in text
    assert_structured(text)
    monkeypatch.chdir(here / "x")
    assert print_dtd(schema) == text


def test_defaults_survive_printing(here):
    schema = read(here, "<!ELEMENT a EMPTY><!ATTLIST a x CDATA '\"&lt;&amp;%y;&#10;'>")
    assert read(here, print_dtd(schema)).elements["a"].attributes[0].default == '"<&%y;\n'


@pytest.mark.parametrize(
    ("production", "fields", "model", "remark"),
    [
        (Production("interleave", ("b", "r.any")), {}, "(b | r.any)*", "in any order"),
        (Production("counted", ("b",), 0, 5), {}, "(b*)", "0 to 5 times"),
        (Production("counted", ("b",), 2, None), {}, "(b+)", "2 or more times"),
        (Production("choice"), {}, "(r)", "no content is valid"),
        (Production("sequence", ("b",)), {"text": Text()}, "(b)", "text may also"),
        (Production("empty"), {"text": Text(), "name": "s"}, "(#PCDATA)", "the element `s`"),
        (Production("empty"), {"inexact": ("a --> b",)}, "EMPTY", "not exact: a - -> b"),
    ],
)
def test_what_only_an_xsd_can_say_is_approximated_aloud(production, fields, model, remark):
    source = Source(Path("a.xsd"))
    element = Element("r", "r", source.span())._replace(**fields)
    text = print_dtd(Schema((source,), {"r": element}, {"r": production}, {}))
    assert remark in text
    assert_equivalent(models_of(f"<!ELEMENT r {model}>"), text)
