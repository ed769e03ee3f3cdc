"""Validates with the xmlschema library, which knows XSD 1.1 and bears with a schema's faults."""

import re
import warnings
from io import BytesIO
from itertools import islice
from typing import Any
from urllib.error import URLError
from urllib.request import OpenerDirector

import xmlschema
from lxml import etree
from xmlschema import LocationSchemaLoader, XMLSchemaBase, XMLSchemaChildrenValidationError
from xmlschema.validators import XsdBuilders

from xaclint.schema.validation.bundle import ENTRY_URL, Bundle
from xaclint.schema.validation.validity import CannotTellError, Flaw, flaw
from xaclint.schema.xsd.matching import OverBudgetError
from xaclint.schema.xsd.names import local_of
from xaclint.schema.xsd.pattern_facets import ExactPatternFacets

_XPATH_TAGS = ("assert", "assertion", "alternative")
_CONSTRAINT_TAGS = (*_XPATH_TAGS, "key", "keyref", "unique", "selector", "field", "pattern")
# A schema may be a stranger's. These parts of XPath can look at files or run without end.
_UNSAFE_XPATH = re.compile(
    r"\b(?:doc|doc-available|collection|matches|replace|tokenize)\s*\(|(?<![A-Za-z_@])to(?![A-Za-z_])"
)
_LOOP = re.compile(r"\[|\bin\b")
_MOST_LOOPS = 4
_MOST_FLAWS = 1_000


class _Version10(xmlschema.XMLSchema10):
    builders = XsdBuilders(None, ExactPatternFacets)


class _Version11(xmlschema.XMLSchema11):
    builders = XsdBuilders(None, ExactPatternFacets)


class _Opener(OpenerDirector):
    """All of xmlschema's reading goes through this, which has nothing but the bundle."""

    def __init__(self, bundle: Bundle):
        super().__init__()
        self._files = bundle.files

    def open(self, fullurl: Any, data: Any = None, timeout: Any = None) -> BytesIO:
        if fullurl not in self._files:
            raise URLError("not a file of the schema")
        return BytesIO(self._files[fullurl])


class LibraryValidator:
    def __init__(self, bundle: Bundle, *, is_version_10: bool):
        _refuse_unsafe_xpath(bundle)
        self._schema = _build(bundle, is_version_10)
        self._faults = self._schema.maps.all_errors

    def flaws(self, root: etree._Element) -> list[Flaw]:
        try:
            with warnings.catch_warnings(action="ignore"):
                found = self._schema.iter_errors(root, use_location_hints=False)
                faults = list(islice(found, _MOST_FLAWS))
        except OverBudgetError:
            raise CannotTellError("a `pattern` takes too long to match") from None
        except Exception as crash:  # on a faulty schema, lax mode can fail with any exception
            raise CannotTellError(f"xmlschema fails on it: {_first_line(crash)}") from None
        if not faults:
            self._require_sound_constraints()
        elif self._faults and isinstance(faults[0], XMLSchemaChildrenValidationError):
            # In an ambiguous model xmlschema tries only one way to match.
            cause = _first_line(self._faults[0])
            raise CannotTellError(f"xmlschema refuses it, but the schema is at fault too: {cause}")
        return list(map(_flaw, faults))

    def _require_sound_constraints(self) -> None:
        """xmlschema leaves out a key, an assertion or a pattern that it cannot build."""
        for fault in self._faults:
            if fault.elem is not None and local_of(fault.elem.tag) in _CONSTRAINT_TAGS:
                raise CannotTellError(f"the schema has a faulty constraint: {_first_line(fault)}")


def _flaw(fault: xmlschema.XMLSchemaValidationError) -> Flaw:
    reason = fault.reason or fault.message
    if fault.path:
        reason = f"at {fault.path}: {reason}"
    # An object's address would make the output differ from run to run.
    reason = re.sub(r" at 0x[0-9a-fA-F]+", "", reason)
    if isinstance(fault, XMLSchemaChildrenValidationError):
        return flaw(reason, fault.sourceline, "children")
    return flaw(reason, fault.sourceline)


def _refuse_unsafe_xpath(bundle: Bundle) -> None:
    for node in bundle.nodes(*_XPATH_TAGS):
        test = node.get("test", "")
        if _UNSAFE_XPATH.search(test) or len(_LOOP.findall(test)) > _MOST_LOOPS:
            shown = " ".join(test.split())[:100]
            raise CannotTellError(f"the test `{shown}` could read files or never end")


def _build(bundle: Bundle, is_version_10: bool) -> XMLSchemaBase:
    """A schema of unknown version is XSD 1.1, or 1.0 when only that version finds no fault."""
    try:
        if is_version_10:
            return _build_as(_Version10, bundle)
        newer = _build_as(_Version11, bundle)
        if not newer.maps.all_errors:
            return newer
        older = _build_as(_Version10, bundle)
        return newer if older.maps.all_errors else older
    except Exception as crash:  # on a faulty schema, lax mode can fail with any exception
        raise CannotTellError(f"xmlschema cannot build the schema: {_first_line(crash)}") from None


def _build_as(version: type[XMLSchemaBase], bundle: Bundle) -> XMLSchemaBase:
    with warnings.catch_warnings(action="ignore"):
        # The usual loader would take only one file for each imported namespace.
        return version(
            ENTRY_URL,
            validation="lax",
            opener=_Opener(bundle),
            use_fallback=False,
            loader_class=LocationSchemaLoader,
        )


def _first_line(fault: Exception) -> str:
    message = str(getattr(fault, "message", fault)) or type(fault).__name__
    return message.partition("\n")[0].rstrip(".: ")
