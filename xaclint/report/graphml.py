"""A graph as GraphML, for tools such as Gephi, yEd and Cytoscape."""

from io import BytesIO

import networkx

from xaclint.project.graphs import DiGraph


def graphml(drawn: DiGraph) -> bytes:
    file = BytesIO()
    networkx.write_graphml_xml(drawn, file, named_key_ids=True)
    return file.getvalue()
