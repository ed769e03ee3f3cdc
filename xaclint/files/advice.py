"""Why each kind of limit exists and what to do about it, as the notes of `limit-exceeded`."""

FILE_SIZE = (
    "note: a file is read whole, so its size is limited to bound memory",
    "help: check that this is the right file; a schema can be split into modules",
)
DECLARATIONS = (
    "note: the limit bounds the time and memory that one schema can take",
    "help: give the policy a schema with only the modules that its documents use",
)
ENTITIES = (
    "note: entities that repeat one another can make a small file fill all memory",
    "help: write their values out, or build them from fewer entities",
)
INCLUSIONS = (
    "note: the limit stops files that name one another without end",
    "help: name each file once, from the top file",
)
NESTING = (
    "note: each level takes room on the stack, which is small",
    "help: drop levels that add nothing, or declare the inner parts at the top level",
)
REFERENCE = (
    "note: no path or identifier is that long",
    "help: look for a missing quote, or name the file by a shorter path",
)
REPETITION = (
    "note: parts that each name another twice double in size at every step",
    "help: name each part once; for a group, `maxOccurs` can repeat it",
)
AUTOMATON = (
    "note: a large `minOccurs`, an ambiguous model or a very wide one takes too much memory",
    "help: simplify the model in a copy of the schema; admitting more there hides no bypass",
)
TYPES = (
    "note: an element has one type for each different type that `xsi:type` can give it",
    'help: if your documents use no `xsi:type` there, give the element `block="#all"`',
)
EXAMPLE = (
    "note: the verdict stands, but the schema requires too many elements to show it",
    "help: lower the `minOccurs` around this element in a copy of the schema",
)
