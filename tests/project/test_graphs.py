import networkx
import pytest

import xaclint
from tests.support import FIXTURES, case, leaves, run

POLICY = FIXTURES / "conference/policy.xac.yaml"


def test_the_schema_graph_has_names_marks_and_findings():
    graph = xaclint.graph(POLICY)
    assert isinstance(graph, networkx.DiGraph)
    assert graph.nodes["track"] == {"marked": True, "findings": "reinsert-bypass"}
    assert graph.nodes["em"] == {"marked": False, "findings": ""}
    rebuilt = [(parent, child) for parent, child, is_so in graph.edges(data="rebuilt") if is_so]
    assert rebuilt == [("track", "paper")]
    assert networkx.has_path(graph, "conference", "em")


def test_an_elements_graph_has_its_steps(here):
    rules = "allow: [{delete: a}, {insert: b}, {insert: c}]\ndeny: [{replace: a, with: b}]"
    graph = xaclint.graph(case("<!ELEMENT r (a|b|c)*>" + leaves(*"abc"), rules), "r")
    assert dict(graph.edges) == {
        ("a", "∅"): {"verb": "delete", "bypassed": False, "on_route": True},
        ("∅", "b"): {"verb": "insert", "bypassed": False, "on_route": True},
        ("∅", "c"): {"verb": "insert", "bypassed": False, "on_route": False},
        ("a", "b"): {"verb": "replace", "bypassed": True, "on_route": False},
    }


@pytest.mark.parametrize("element", [None, "r"])
def test_graphml_holds_the_whole_graph_where_a_picture_is_cut(here, element):
    names = [f"e{number}" for number in range(40)]
    dtd = f"<!ELEMENT r ({'|'.join(names)})*>" + leaves(*names)
    policy = case(dtd, 'allow: [{insert: "*"}, {delete: e1}]\ndeny: [{edit: e1}]')
    arguments = ["graph", policy, *(["--in", element] if element else [])]
    read = networkx.parse_graphml(run(*arguments, "--format", "graphml").out)
    graph = xaclint.graph(policy, element)
    assert len(graph) == 41
    assert (dict(read.nodes), dict(read.edges)) == (dict(graph.nodes), dict(graph.edges))
    assert "e39" not in run(*arguments).out


def test_an_unknown_element_is_wrong_usage():
    with pytest.raises(xaclint.UsageError, match="did you mean `paper`"):
        xaclint.graph(POLICY, "papr")
