"""Expanded names (`{namespace}local`), their prefixes, and how a policy spells them."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import count

XS = "http://www.w3.org/2001/XMLSchema"
XSI = "http://www.w3.org/2001/XMLSchema-instance"
XML = "http://www.w3.org/XML/1998/namespace"
VERSIONING = "http://www.w3.org/2007/XMLSchema-versioning"

ANY_TYPE = f"{{{XS}}}anyType"
ANY_SIMPLE_TYPE = f"{{{XS}}}anySimpleType"


def expanded(namespace: str, local: str) -> str:
    return f"{{{namespace}}}{local}" if namespace else local


def namespace_of(name: str) -> str:
    return name.rpartition("}")[0][1:]


def local_of(name: str) -> str:
    return name.rpartition("}")[2]


class Prefixes:
    """A prefix for each namespace: the first that the schema binds to it, or else a new one."""

    def __init__(self, bindings: Iterable[tuple[str, str]]):
        self._namespaces = {"xml": XML, "xsi": XSI}
        for prefix, namespace in bindings:
            if prefix and namespace:
                self._namespaces.setdefault(prefix, namespace)
        self._bound = {ns: prefix for prefix, ns in reversed(self._namespaces.items())}
        self._prefixes = dict(self._bound)

    def bindings(self) -> tuple[tuple[str, str], ...]:
        """All but `xml`, which no document has to declare."""
        return tuple(item for item in self._namespaces.items() if item[1] != XML)

    def of(self, namespace: str) -> str:
        if namespace not in self._prefixes:
            prefix = next(f"ns{n}" for n in count(1) if f"ns{n}" not in self._namespaces)
            self._prefixes[namespace] = prefix
            self._namespaces[prefix] = namespace
        return self._prefixes[namespace]

    def qualified(self, name: str) -> str:
        namespace = namespace_of(name)
        return f"{self.of(namespace)}:{local_of(name)}" if namespace else name

    def spellings(self, names: Iterable[str]) -> dict[str, str]:
        """Local names, with a prefix where two namespaces share one."""
        sharing = defaultdict(list)
        for name in dict.fromkeys(names):
            if namespace_of(name):
                self.of(namespace_of(name))
            sharing[local_of(name)].append(name)
        result = {}
        for local, rivals in sharing.items():
            bare = self._bare(local, rivals)
            result.update({n: local if n == bare else self.qualified(n) for n in rivals})
        return result

    def _bare(self, local: str, rivals: list[str]) -> str | None:
        """The one that goes without a prefix: it has no rival, or the schema gives it none."""
        if local in rivals:
            return local
        rivals = [name for name in rivals if namespace_of(name) not in (XML, XSI)]
        if len(rivals) > 1:
            rivals = [name for name in rivals if namespace_of(name) not in self._bound]
        return rivals[0] if rivals else None
