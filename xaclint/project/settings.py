"""Settings from `.xaclint.toml` or the `[tool.xaclint]` table of `pyproject.toml`."""

import re
from collections.abc import Callable, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from xaclint.files import limits
from xaclint.files.access import Access
from xaclint.files.decoding import decode_toml
from xaclint.files.diagnostics import InputError, SettingsError, error
from xaclint.files.filesystem import FileSystem
from xaclint.files.resolve import local_path
from xaclint.files.source import Source, Span, system_name
from xaclint.files.wording import quoted, suggest
from xaclint.project.codes import CODES
from xaclint.repair.options import STRATEGIES, Options, Strategy

if TYPE_CHECKING:
    from xaclint.project.toml_places import Address

SETTINGS_FILES = (".xaclint.toml", "pyproject.toml")
_KEYS = ("exclude", "catalogs", "baseline", "severities", "strategy")
# `grant` widens access, so it is used only by someone who asks for it on that very run.
_STRATEGIES = [name for name in STRATEGIES if name != "grant"]
_LEVELS = ("error", "warning", "off")
# A pyproject.toml with no such key is not parsed, so that its faults stop no check.
_OWN_KEY = re.compile(
    r"""(?:tool["']?\s*\.|^|[{,])[ \t]*["']?xaclint["']?[ \t]*(?:[.\]]|=[^=])""", re.M
)


class NamedFile(NamedTuple):
    path: Path
    at: Span


class Settings(NamedTuple):
    excludes: Callable[[Path], bool] = lambda _: False
    catalogs: tuple[NamedFile, ...] = ()
    baseline: NamedFile | None = None
    severities: Mapping[str, str] = {}
    strategy: Strategy = Options().strategy


def read_settings(folder: Path, access: Access) -> Settings | None:
    """The settings that this very folder holds, if any."""
    for name in SETTINGS_FILES:
        path = folder / name
        if not access.files.has_entry(path):
            continue
        try:
            data = access.read(path, limit=limits.POLICY_BYTES)
        except InputError as fault:
            raise SettingsError(*fault.diagnostics) from None
        source = decode_toml(path, data, access.working_folder)
        own = name == ".xaclint.toml"
        if not (own or may_hold_settings(source.text)):
            continue
        table = _parse(source)
        tool = table.get("tool")
        if isinstance(tool, dict) and "xaclint" in tool and (len(table) == 1 or not own):
            return _Reader(source, access.files, ("tool", "xaclint")).read(tool["xaclint"])
        if own:
            return _Reader(source, access.files, ()).read(table)
    return None


def may_hold_settings(pyproject: str) -> bool:
    return bool(_OWN_KEY.search(pyproject))


def _parse(source: Source) -> dict[str, Any]:
    import tomllib

    try:
        return tomllib.loads(source.text)
    except (ValueError, RecursionError) as fault:
        cause, _, place = str(fault).partition(" (at ")
        numbers = [int(number) for number in re.findall(r"\d+", place)]
        at = source.offset(*numbers) if len(numbers) == 2 else len(source.text)
        message = f"this is not valid TOML: {cause[:1].lower()}{cause[1:]}"
        raise SettingsError(error("invalid-settings", message, source.span(at))) from None


class _Reader:
    """Checks the table of settings, which lies at `address` in its file."""

    def __init__(self, source: Source, files: FileSystem, address: "Address"):
        self.source = source
        self.files = files
        self.address = address

    @cached_property
    def places(self) -> "dict[Address, Span]":
        from xaclint.project.toml_places import find_places

        return find_places(self.source)

    def place(self, *address: str | int) -> Span:
        return self.places[(*self.address, *address)]

    def fault(self, message: str, *address: str | int) -> SettingsError:
        return SettingsError(error("invalid-settings", message, self.place(*address)))

    def read(self, table: object) -> Settings:
        if not isinstance(table, dict):
            raise self.fault("`tool.xaclint` must be a table")
        for key in table:
            if key not in _KEYS:
                raise self.fault(f"unknown setting `{key}`{suggest(key, _KEYS)}", key)
        strategy = table.get("strategy", Settings().strategy)
        if strategy not in _STRATEGIES:
            raise self.fault(f"`strategy` must be {quoted(_STRATEGIES, 'or')}", "strategy")
        catalogs = []
        for index, name in enumerate(self.strings(table, "catalogs")):
            catalogs.append(self.named_file(name, "catalogs", index))
        return Settings(
            excludes=self.excludes(self.strings(table, "exclude")),
            catalogs=tuple(catalogs),
            baseline=self.baseline(table.get("baseline")),
            severities=self.severities(table.get("severities", {})),
            strategy=strategy,
        )

    def strings(self, table: dict[str, Any], key: str) -> list[str]:
        value = table.get(key, [])
        if not isinstance(value, list) or not all(isinstance(item, str) for item in value):
            raise self.fault(f"`{key}` must be a list of strings", key)
        return value

    def named_file(self, name: str, *address: str | int) -> NamedFile:
        folder = self.files.real_path(self.source.path.parent)
        return NamedFile(local_path(name, folder, self.files), self.place(*address))

    def baseline(self, name: object) -> NamedFile | None:
        if name is None:
            return None
        if not isinstance(name, str) or not name or "\0" in name:
            raise self.fault("`baseline` must be the name of a file", "baseline")
        return self.named_file(name, "baseline")

    def severities(self, table: object) -> dict[str, str]:
        if not isinstance(table, dict):
            raise self.fault("`severities` must be a table of codes", "severities")
        for code, level in table.items():
            if code not in CODES:
                message = f"unknown code `{code}`{suggest(code, CODES)}"
            elif level not in _LEVELS:
                message = f'the severity of `{code}` must be "error", "warning" or "off"'
            elif level != "error" and not CODES[code].acceptable:
                message = f"`{code}` stays an error: a policy with it has not been checked"
            else:
                continue
            raise self.fault(message, "severities", code)
        return table

    def excludes(self, written: list[str]) -> Callable[[Path], bool]:
        if not written:
            return Settings().excludes
        from pathspec import GitIgnoreSpec

        patterns = [_as_in_gitignore(system_name(pattern)) for pattern in written]
        for index, pattern in enumerate(patterns):
            try:
                GitIgnoreSpec.from_lines([pattern])
            except (ValueError, re.error) as problem:
                message = f"`exclude` holds an invalid pattern: {problem}"
                raise self.fault(message, "exclude", index) from None
        spec = GitIgnoreSpec.from_lines(patterns)

        def excludes(path: Path) -> bool:
            name = path.relative_to(self.source.path.parent).as_posix()
            if self.files.is_folder(path):
                name += "/"
            return spec.match_file(name)

        return excludes


def _as_in_gitignore(pattern: str) -> str:
    """People write `./vendor`, or on Windows `.\\vendor`, for what .gitignore spells `/vendor`."""
    if pattern.removeprefix("!").startswith(".\\"):
        pattern = pattern.replace("\\", "/")
    return re.sub(r"^(!?)(?:\./+)+", r"\1/", pattern)
