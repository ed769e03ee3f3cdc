"""The files that rules are read from, or would be once merged. No member may change one."""

import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import Path

from xaclint.files.catalog import read_catalog
from xaclint.files.decoding import decode_xml
from xaclint.files.diagnostics import InputError
from xaclint.files.differences import FileChange
from xaclint.files.filesystem import TooLarge
from xaclint.policy.sniff import looks_like_policy
from xaclint.project.settings import may_hold_settings
from xaclint.project.workspace import POLICY_ENDINGS, OpenPolicy, Workspace

_BY_NAME = {
    ".xaclint.toml": "holds xaclint's settings",
    ".gitattributes": "tells git how to convert and merge files",
    ".gitmodules": "tells git where other files come from",
    ".lfsconfig": "tells git where other files come from",
}
_POLICY, _SCHEMA, _CATALOG = "is a policy", "is part of a schema", "is a catalog"


def loose_name(name: str) -> str:
    """The same for all the paths that some file system would take for one file."""
    visible = "".join(each for each in name if unicodedata.category(each) != "Cf")
    parts = unicodedata.normalize("NFC", visible).casefold().replace("\\", "/").split("/")
    return "/".join(part.rstrip(". ") for part in parts)


class RuleFiles:
    """`named` are the baselines and catalogs that the user gave."""

    def __init__(
        self, workspace: Workspace, top: Path, policies: Sequence[OpenPolicy], named: Iterable[Path]
    ):
        self._files = workspace.files
        self._top = top
        self._reasons: dict[str, str] = {}
        for policy in policies:
            self._add([policy.source.path], _POLICY)
            if baseline := workspace.settings(policy.source.path).baseline:
                self._add([baseline.path], "is a baseline")
        for schema in {id(each.schema): each.schema for each in policies if each.schema}.values():
            read = {each.path for each in schema.grammar.schema.sources} if schema.grammar else ()
            # A catalog.xml is looked for in many folders, and may as well be a shop's catalog.
            guessed = {path for path in schema.files if path.name == "catalog.xml"}
            self._add(schema.files - guessed.difference(read), "is read for a policy's schema")
        self._add(named, "is read by this run")

    def _add(self, paths: Iterable[Path], reason: str) -> None:
        for path in paths:
            for spelling in (path, self._files.real_path(path)):
                if spelling.is_relative_to(self._top):
                    name = loose_name(spelling.relative_to(self._top).as_posix())
                    self._reasons.setdefault(name, reason)

    def what_is(self, change: FileChange) -> str | None:
        """Words to follow the file's name, if it is one of them before or after the change."""
        name = loose_name(change.name)
        last = name.rpartition("/")[2]
        if reason := self._reasons.get(name) or _BY_NAME.get(last):
            return reason
        if last.endswith(POLICY_ENDINGS):
            return _POLICY
        if last.endswith((".dtd", ".xsd")):
            return _SCHEMA
        try:
            return _by_content(last, change)
        except TooLarge:
            return "is too large to tell whether it holds rules"


def _by_content(last: str, change: FileChange) -> str | None:
    for version in change.versions:
        if last.endswith((".yaml", ".yml")) and looks_like_policy(version.read()):
            return _POLICY
        if last == "pyproject.toml" and _has_settings(version.read()):
            return _BY_NAME[".xaclint.toml"]
        if last == "catalog.xml" and _may_be_catalog(version.read()):
            return _CATALOG
    return None


def _has_settings(data: bytes) -> bool:
    return may_hold_settings(data.replace(b"\0", b"").decode("utf-8-sig", "replace"))


def _may_be_catalog(data: bytes) -> bool:
    """It is parsed, since a namespace can be spelled with character references."""
    try:
        return read_catalog(decode_xml(Path("/"), data, None)) is not None
    except InputError:
        return True
