import re
import shutil
import subprocess

import pytest

from tests.corpus import COUNTS
from tests.support import FIXTURES, case, leaves, run

PAPER = FIXTURES / "paper-total/policy.xac.yaml"


def arrows(text):
    labels = dict(re.findall(r'^  (n\d+)\["([^ "]+)', text, re.MULTILINE))
    found = re.findall(r"^  (n\d+) (==>|-->|-\.->)\S* (n\d+)", text, re.MULTILINE)
    return {f"{labels[source]}{kind}{labels[target]}" for source, kind, target in found}


def test_the_marked_graph_of_the_papers_example():
    marks = dict(re.findall(r'\["(\w) (.*?)"\]', run("graph", PAPER).out))
    assert {name for name, mark in marks.items() if "(-)" in mark} == set("RBEGJ")
    assert {name for name, mark in marks.items() if "⊥" in mark} == set("RBEJ")
    assert len(marks) == 12


def test_one_elements_graph_highlights_routes_and_what_they_achieve():
    assert arrows(run("graph", PAPER, "--in", "R").out) == {
        *("A==>B", "B==>J", "J==>K", "K==>J", "K==>B"),
        *("A-.->J", "A-.->K", "B-.->K", "J-.->B"),
    }
    assert arrows(run("graph", PAPER, "--in", "C").out) == {"∅-->F", "F-->∅"}


def test_names_that_are_keywords_or_markup_stay_labels(here):
    dtd = "<!ELEMENT end (_a_ | fa:fa-x)*>" + leaves("_a_", "fa:fa-x")
    text = run("graph", case(dtd, "default: allow")).out
    assert re.findall(r'n\d+\["(\S+)', text) == ["end", "#95;a#95;", "fa#58;fa-x"]


def test_an_unknown_element_is_refused():
    result = run("graph", PAPER, "--in", "r")
    assert result.code == 2
    assert "did you mean `R`?" in result.err


@pytest.mark.parametrize("name", COUNTS)
def test_a_large_schema_shows_only_a_part(corpus, name):
    text = run("graph", corpus / name, "--format", "dot").out
    assert 0 < len(re.findall(r"^  n\d+ \[", text, re.MULTILINE)) < 50
    if shutil.which("dot"):
        subprocess.run(["dot", "-Tsvg"], input=text.encode(), check=True, capture_output=True)
