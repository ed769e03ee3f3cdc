"""Settings from `.xaclint.toml` or the `[tool.xaclint]` table of `pyproject.toml`."""

import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from xaclint.files import limits
from xaclint.files.access import Access, real_path
from xaclint.files.diagnostics import InputError, SettingsError, error
from xaclint.files.resolve import local_path
from xaclint.files.source import Source, Span
from xaclint.files.wording import quoted, suggest
from xaclint.project.codes import CODES
from xaclint.repair.options import STRATEGIES, Options, Strategy

_KEYS = ("exclude", "catalogs", "severities", "strategy")
# `grant` widens access, so it is used only by someone who asks for it on that very run.
_STRATEGIES = [name for name in STRATEGIES if name != "grant"]
_LEVELS = ("error", "warning", "off")


class Settings(NamedTuple):
    excludes: Callable[[Path], bool] = lambda _: False
    catalogs: tuple[tuple[Path, Span], ...] = ()
    severities: Mapping[str, str] = {}
    strategy: Strategy = Options().strategy


def read_settings(folder: Path, access: Access) -> Settings | None:
    """The settings that this very folder holds, if any."""
    for name in (".xaclint.toml", "pyproject.toml"):
        path = folder / name
        if not os.path.lexists(path):
            continue
        try:
            data = access.read(path, limit=limits.POLICY_BYTES)
        except InputError as fault:
            raise SettingsError(*fault.diagnostics) from None
        own = name == ".xaclint.toml"
        if own or re.search(rb"""tool["']?\s*\.\s*["']?xaclint|^\s*xaclint\s*[=.]""", data, re.M):
            source = access.unread(path).with_text(data.decode("utf-8-sig", "replace"))
            table = _parse(source)
            tool = table.get("tool")
            if isinstance(tool, dict) and "xaclint" in tool and (len(table) == 1 or not own):
                return _settings(tool["xaclint"], source)
            if own:
                return _settings(table, source)
    return None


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


def _find(source: Source, word: str) -> Span:
    """tomllib keeps no positions, so a word is looked for from the table's header on."""
    start = max(source.text.find("tool.xaclint"), 0)
    at = source.text.find(word, start)
    return source.span(at, at + len(word)) if at >= 0 else source.span(start)


def _settings(table: object, source: Source) -> Settings:
    def fault(word: str, message: str) -> SettingsError:
        return SettingsError(error("invalid-settings", message, _find(source, word)))

    if not isinstance(table, dict):
        raise fault("xaclint", "`tool.xaclint` must be a table")
    for key, value in table.items():
        if key not in _KEYS:
            raise fault(key, f"unknown setting `{key}`{suggest(key, _KEYS)}")
        if key == "severities" and not isinstance(value, dict):
            raise fault(key, "`severities` must be a table of codes")
        is_strings = isinstance(value, list) and all(isinstance(item, str) for item in value)
        if key in ("exclude", "catalogs") and not is_strings:
            raise fault(key, f"`{key}` must be a list of strings")
    severities = table.get("severities", {})
    for code, level in severities.items():
        if code not in CODES:
            raise fault(code, f"unknown code `{code}`{suggest(code, CODES)}")
        if level not in _LEVELS:
            raise fault(code, f'the severity of `{code}` must be "error", "warning" or "off"')
        if level != "error" and not CODES[code].acceptable:
            raise fault(code, f"`{code}` stays an error: a policy with it has not been checked")
    strategy = table.get("strategy", Settings().strategy)
    if strategy not in _STRATEGIES:
        raise fault("strategy", f"`strategy` must be {quoted(_STRATEGIES, 'or')}")
    folder, real = source.path.parent, real_path(source.path.parent)
    catalogs = tuple(
        (local_path(name, real), _find(source, name)) for name in table.get("catalogs", ())
    )
    settings = Settings(catalogs=catalogs, severities=severities, strategy=strategy)
    if patterns := table.get("exclude"):
        from pathspec import GitIgnoreSpec

        try:
            spec = GitIgnoreSpec.from_lines(patterns)
        except (ValueError, re.error) as problem:
            raise fault("exclude", f"`exclude` holds an invalid pattern: {problem}") from None

        def excludes(path: Path) -> bool:
            return spec.match_file(path.relative_to(folder).as_posix() + "/" * path.is_dir())

        return settings._replace(excludes=excludes)
    return settings
