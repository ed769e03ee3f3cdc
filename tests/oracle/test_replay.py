import pytest

from tests.oracle.replay import dtd_validator, replay


def attack(operation, before, after, *steps):
    steps = [{"operation": step, "document": document} for step, document in steps]
    return {"version": 1, "operation": operation, "before": before, "after": after, "steps": steps}


def anything(_):
    return True


def replay_one(operation, before, after, is_valid=anything, **options):
    replay(attack(operation, before, after, (operation, after)), anything, is_valid, **options)


OLD, NONE, NEW = "<r><a>old</a></r>", "<r/>", "<r><a>new</a></r>"
DELETE, INSERT = ("delete a in r", NONE), ("insert a in r", NEW)
REINSERT = attack("edit a", OLD, NEW, DELETE, INSERT)


def test_accepts_a_real_attack():
    asked = []
    replay(REINSERT, lambda step: step != "edit a", lambda text: not asked.append(text))
    assert set(asked) == {OLD, NONE, NEW}


@pytest.mark.parametrize("invalid", [OLD, NONE, NEW])
def test_refuses_an_invalid_document(invalid):
    with pytest.raises(AssertionError, match="is not valid"):
        replay(REINSERT, anything, lambda text: text != invalid)


def test_refuses_a_step_that_is_not_allowed():
    with pytest.raises(AssertionError, match="step 2, `insert a in r`, is not allowed"):
        replay(REINSERT, lambda step: step == "delete a in r", anything)


@pytest.mark.parametrize(
    ("wrong", "reason"),
    [
        (attack("edit a", OLD, NEW), "do not end at"),
        (attack("edit a", OLD, NEW, DELETE), "do not end at"),
        (attack("edit a", OLD, NEW, DELETE, ("insert a in r", OLD)), "do not end at"),
        (attack("edit a", OLD, NEW, INSERT), "step 1 is not one"),
        (attack("edit a", OLD, NEW, DELETE, DELETE, INSERT), "step 2 is not one"),
        (attack("edit a", OLD, OLD, DELETE, ("insert a in r", OLD)), "`after` is not one"),
        (attack("edit r", OLD, NEW, DELETE, INSERT), "`after` is not one"),
        (attack("edit a", OLD, NEW, ("delete a in r", "<r>"), INSERT), "not well-formed"),
        (REINSERT | {"version": 2}, "version"),
    ],
)
def test_refuses_a_wrong_attack(wrong, reason):
    with pytest.raises(AssertionError, match=reason):
        replay(wrong, anything, anything)


RIGHT = [
    ("insert b in a", "<r><a><c/></a></r>", "<r><a><b x='1'>t<c/></b><c/></a></r>"),
    ("insert b in r", "<r>one two</r>", "<r>one <b/>two</r>"),
    ("delete b in r", "<r>\n  <b>1</b>\n  <b>2</b>\n</r>", "<r>\n  <b>2</b>\n</r>"),
    ("replace b with c in r", "<r><a/><b>t</b></r>", "<r><a/><c><a/></c></r>"),
    ("edit r", "<r>a<b/></r>", "<r>a<b/>b</r>"),
    ("set x in b", "<r><b/></r>", "<r><b x=''/></r>"),
    ("set x in r", "<r x='1' y='1'/>", "<r y='1' x='2'/>"),
    ("insert p:b in r", "<r/>", "<r><p:b/></r>"),
    ("set xmlns:p in r", "<r xmlns:p='urn:a'><p:b/></r>", "<r xmlns:p='urn:b'><p:b/></r>"),
]
WRONG = [
    ("insert b in r", "<r/>", "<r><b/><b/></r>"),
    ("insert b in r", "<r/>", "<r><c/></r>"),
    ("insert b in r", "<r><a/></r>", "<r><a><b/></a></r>"),
    ("insert b in r", "<r><a/><c/></r>", "<r><c/><a/><b/></r>"),
    ("insert b in r", "<r/>", "<r>text<b/></r>"),
    ("insert b in r", "<r><b/></r>", "<r/>"),
    ("insert b in r", "<r/>", "<r><p:b/></r>"),
    ("insert p:b in r", "<r/>", "<r xmlns:p='urn:a'><p:b/></r>"),
    ("delete b in r", "<r><b/>tail</r>", "<r/>"),
    ("delete b in r", "<r><a>1</a><b/></r>", "<r><a>2</a></r>"),
    ("replace b with c in r", "<r><b/><a/></r>", "<r><a/><c/></r>"),
    ("replace b with c in r", "<r><c/></r>", "<r><b/></r>"),
    ("replace b with b in r", "<r><b/></r>", "<r><b>t</b></r>"),
    ("replace r with c in r", "<r/>", "<c/>"),
    ("edit r", "<r>a<b/>b</r>", "<r>ab<b/></r>"),
    ("edit r", "<r><b>1</b></r>", "<r><b>2</b></r>"),
    ("edit b", "<r><b/><b/></r>", "<r><b>1</b><b>1</b></r>"),
    ("set x in r", "<r/>", "<r x='1' y='1'/>"),
    ("set x in r", "<r/>", "<r y='1'/>"),
]


@pytest.mark.parametrize(("operation", "before", "after"), RIGHT)
def test_one_step_is_that_operation_and_no_other(operation, before, after):
    replay_one(operation, before, after)
    for other in {row[0] for row in RIGHT} - {operation}:
        with pytest.raises(AssertionError, match=f"found {operation}"):
            replay_one(other, before, after)


@pytest.mark.parametrize(("operation", "before", "after"), WRONG)
def test_refuses_what_is_not_exactly_one_step(operation, before, after):
    with pytest.raises(AssertionError, match="is not one"):
        replay_one(operation, before, after)


def test_writing_out_a_default_changes_nothing(tmp_path):
    (tmp_path / "a.dtd").write_text('<!ELEMENT r EMPTY><!ATTLIST r x CDATA "u">')
    is_valid = dtd_validator(tmp_path / "a.dtd")
    replay_one("set x in r", "<r/>", "<r x='v'/>", is_valid)
    with pytest.raises(AssertionError, match="no single step"):
        replay_one("set x in r", "<r/>", "<r x='u'/>", is_valid)


def test_xsd_names_are_local_or_have_the_schemas_prefix():
    before, after = "<r xmlns='urn:a'/>", "<p:r xmlns:p='urn:a' xmlns:q='urn:b'><q:b/></p:r>"
    replay_one("insert b in r", before, after, namespaces={})
    replay_one("insert k:b in r", before, after, namespaces={"k": "urn:b"})
    replay_one("set xml:lang in r", before, "<r xmlns='urn:a' xml:lang='en'/>", namespaces={})
    with pytest.raises(AssertionError, match="is not one"):
        replay_one("insert k:b in r", before, after, namespaces={"k": "urn:a"})
    with pytest.raises(AssertionError, match="is not one"):
        replay_one("insert b in r", "<r xmlns='urn:other'/>", after, namespaces={})
