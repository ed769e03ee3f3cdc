"""Says why expat stopped, in words that name the cause and the cure."""

import pyexpat
import re
from pyexpat import errors

from xaclint.files import advice, limits
from xaclint.files.diagnostics import InputError, Related, error
from xaclint.files.source import Span
from xaclint.schema.dtd.entities import Entities

_SGML = "this is SGML, not XML: {}"
_SGML_CURE = "help: use the XML edition of this DTD, or convert it"
_ELEMENT = r"<!ELEMENT\s+"
# Each pattern is tried on the declaration that holds the fault, with its literals emptied.
_SGML_SIGNS = (
    (_ELEMENT + r"(?:[^\s(]+|\([^)]*\))\s+[-Oo]\s+[-Oo]\s", "`-` and `O` mark tags to omit"),
    (r"<!(?:ELEMENT|ATTLIST)\s+\(", "one declaration names several elements"),
    (r"<![A-Z]+\s[^>]*?\s--", "a `--` comment stands inside a declaration"),
    (_ELEMENT + r"[^>]*\)[?*+]?\s+[-+]\(", "`+(...)` and `-(...)` are inclusions and exclusions"),
    (_ELEMENT + r"[^>]*&", "`&` joins children in any order"),
    (_ELEMENT + r"\S+\s+R?CDATA\b", "an element's content is declared `CDATA` or `RCDATA`"),
    (r"<!ENTITY\s+\S+\s+(?:[CS]DATA|PI|STARTTAG|ENDTAG)\s", "the entity has a data type"),
    (
        r"<!ATTLIST\s[^>]*\s(?:NAMES?|NUMBERS?|NUTOKENS?|#CURRENT|#CONREF)\s",
        "XML has no such attribute type",
    ),
    (r"<!(?:SGML|SHORTREF|USEMAP)\b|<!>", "XML has no such declaration"),
)
_MIXED_CURE = "help: write `(#PCDATA)`, or `(#PCDATA | a | b)*` with `#PCDATA` first and the `*`"
_SLIPS = (
    (
        _ELEMENT + r"(?!\S+\s+\(\s*#PCDATA(?:\s*\)|[^(),?*+]*\)\*)\s*>)[^>]*#PCDATA",
        "text can only be mixed with children in a starred choice",
        _MIXED_CURE,
    ),
    (
        _ELEMENT + r"[^>]*?(?:,[^(),|>]*\||\|[^(),|>]*,)",
        "one group mixes `,` and `|`",
        "help: put the choice or the sequence in parentheses of its own",
    ),
    (
        r"<!(?:element|attlist|entity|notation|doctype)\s",
        "keywords are upper-case in XML, unlike SGML",
        "help: write `<!ELEMENT`, `<!ATTLIST`, `<!ENTITY`, `<!NOTATION` or `<!DOCTYPE`",
    ),
    (
        r"<!ENTITY\s+(?:%\s+)?\S+\s+PUBLIC\s+''\s*>",
        "a public id needs a system id after it in XML, unlike SGML",
        "help: add the file's name in quotes",
    ),
    (r"<!--", "a comment holds `--` or a character that XML forbids", "help: remove it"),
)
_FORMS = (
    "<!ELEMENT name EMPTY, ANY or (children)>",
    '<!ATTLIST element name TYPE #REQUIRED, #IMPLIED or "default">',
    '<!ENTITY [%] name "value" or SYSTEM "file">',
    '<!NOTATION name SYSTEM "id">',
)
_ENDS_EARLY = "the file or entity ends in the middle of a declaration, comment or section"
_KNOWN: dict[str, tuple[str, ...]] = {
    errors.XML_ERROR_TEXT_DECL: (
        "the `<?xml ...?>` line of a DTD must give an `encoding`, and no `standalone`",
        'help: write `<?xml version="1.0" encoding="UTF-8"?>`, or remove the line',
    ),
    errors.XML_ERROR_MISPLACED_XML_PI: ("`<?xml ...?>` can only be the very start of a file",),
    errors.XML_ERROR_PARAM_ENTITY_REF: (
        "a parameter entity cannot be used inside a declaration of an internal subset",
        "help: move the declaration to a DTD file",
    ),
    errors.XML_ERROR_RECURSIVE_ENTITY_REF: ("an entity or a module includes itself",),
    errors.XML_ERROR_INCOMPLETE_PE: (_ENDS_EARLY,),
    errors.XML_ERROR_UNCLOSED_TOKEN: (_ENDS_EARLY,),
    errors.XML_ERROR_NO_ELEMENTS: (_ENDS_EARLY,),
}
_TOO_LARGE = (errors.XML_ERROR_AMPLIFICATION_LIMIT_BREACH, errors.XML_ERROR_NO_MEMORY)
_WINDOW = 2000


def is_limit(code: int) -> bool:
    return pyexpat.ErrorString(code) in _TOO_LARGE


def explain(code: int, at: Span, entities: Entities) -> InputError:
    reason = pyexpat.ErrorString(code)
    if is_limit(code):
        message = f"modules and entities expand to more than {limits.EXPANDED_BYTES >> 20} MiB"
        return InputError(error("limit-exceeded", message, at, *advice.ENTITIES))
    if reason == errors.XML_ERROR_UNDEFINED_ENTITY:
        rest = at.source.span(at.start, at.end + _WINDOW)
        if fault := entities.find_undeclared(rest, "%" if at.text[:1] == "%" else "&"):
            return fault
    key, values, places = at.text.removesuffix(";"), entities.values, entities.places
    related = [Related(f"`{key};` is declared here", places[key]())] if key in places else []
    declaration = _declaration(at, values)
    forms = [f"note: the form is `{form}`" for form in _FORMS if form[:8] == declaration[:8]]
    message, *notes = (
        _KNOWN.get(reason) or _diagnose(declaration) or (*_unexpected(reason, at, values), *forms)
    )
    return InputError(error("schema-syntax", message, at, *notes, related=related))


def module_in_declaration(at: Span) -> InputError:
    message = f"`{at.text}` is an external parameter entity, which cannot be read in a declaration"
    note = f'help: declare `<!ENTITY % copy "{at.text}">` before it, and write `%copy;` here'
    return InputError(error("schema-syntax", message, at, note))


def _diagnose(declaration: str) -> tuple[str, ...]:
    for pattern, sign in _SGML_SIGNS:
        if re.match(pattern, declaration):
            return _SGML.format(sign), _SGML_CURE
    for pattern, message, cure in _SLIPS:
        if re.match(pattern, declaration):
            return message, cure
    return ()


def _declaration(at: Span, values: dict[str, str]) -> str:
    """The declaration around a fault, with one level of entities expanded."""
    text = at.source.text
    start = text.rfind("<!", max(at.start - _WINDOW, 0), at.start + 2)
    if start < 0:
        return ""
    closer = "-->" if text.startswith("<!--", start) else ">"
    before = re.sub(r""""[^"]*"|'[^']*'""", "''", text[start : at.start])
    if closer in before:
        return ""
    head, end, _ = text[at.start : at.start + _WINDOW].partition(">")
    expanded = re.sub(r"(%[^\s%;]+);", lambda m: values.get(m[1], "")[:_WINDOW], before + head)
    return " ".join((expanded + end)[: 2 * _WINDOW].split())


def _unexpected(reason: str, at: Span, values: dict[str, str]) -> tuple[str, ...]:
    found = at.text
    if not found:
        return (_ENDS_EARLY,)
    if found[0] == "%" and found[:-1] in values:
        value = " ".join(values[found[:-1]][:_WINDOW].split())
        value = value if len(value) <= 60 else value[:57] + "..."
        return (f"the text of `{found}` does not fit here: `{value}`",)
    if reason not in (errors.XML_ERROR_SYNTAX, errors.XML_ERROR_INVALID_TOKEN):
        return (reason,)
    first = found[0]
    if (
        first.isprintable()
        and first != " "
        and (first.isascii() or reason == errors.XML_ERROR_SYNTAX)
    ):
        return (f"unexpected `{found.splitlines()[0][:40]}`",)
    if first in " \t\r\n":
        return ("unexpected white space",)
    from unicodedata import name

    character = f"U+{ord(first):04X} ({name(first, 'no name').lower()})"
    note = (
        "note: names follow the fourth edition of XML 1.0; the characters that the fifth edition"
        " adds are not supported"
    )
    return (f"the character {character} is not allowed here", *([note] if first.isalpha() else []))
