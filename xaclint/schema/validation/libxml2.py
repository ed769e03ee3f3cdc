"""lxml's parser, closed to the disk and the network, and its errors."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from lxml import etree

from xaclint.schema.validation.validity import CannotTellError


class Fault(NamedTuple):
    message: str
    line: int
    domain: str
    kind: str


class _Resolver(etree.Resolver):
    def __init__(self, files: Mapping[str, bytes]):
        super().__init__()
        self._files = files

    def resolve(self, url: str, public_id: str, context: Any) -> Any:  # type: ignore[override]
        # With no answer, lxml would let libxml2 open the file itself.
        if url not in self._files:
            raise CannotTellError(f"`{url}` is not a file of the schema")
        return self.resolve_string(self._files[url], context, base_url=url)


def confined_parser(files: Mapping[str, bytes] | None = None, **options: Any) -> etree.XMLParser:
    """A parser of UTF-8 that can load nothing but `files`, which are listed by URL."""
    parser = etree.XMLParser(encoding="utf-8", no_network=True, huge_tree=True, **options)
    parser.resolvers.add(_Resolver(files or {}))
    return parser


def errors(reporter: Any) -> list[Fault]:
    """Of a parser or a schema that has just refused a document."""
    faults = []
    for entry in reporter.error_log.filter_from_errors():
        faults.append(Fault(entry.message.strip(), entry.line, entry.domain_name, entry.type_name))
    if not faults:
        raise CannotTellError("libxml2 refuses it and gives no reason")
    return faults
