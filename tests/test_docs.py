import re
import shutil

import pytest

from tests.docs import GENERATED
from tests.support import FIXTURES, ROOT, case, diagnostics, leaves, run, write
from xaclint.project.codes import CODES

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def block(page, language):
    text = (ROOT / "docs" / page).read_text("utf-8")
    return re.search(rf"```{language}.*?\n(.*?)```", text, re.DOTALL)[1]


@pytest.mark.parametrize("name", GENERATED)
def test_generated_pages_are_current(name):
    assert (ROOT / name).read_text("utf-8") == GENERATED[name](), "run python -m tests.docs"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([\w./-]+)#?([\w-]*)\)", page.read_text("utf-8")):
        assert (page.parent / path).exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", (page.parent / path).read_text("utf-8"), re.M)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_example_policy_settings_and_python_work(here):
    shutil.copytree(FIXTURES / "conference", ".", dirs_exist_ok=True)
    write("example.xac.yaml", block("policies.md", "yaml"))
    assert run("check", "example.xac.yaml").code == 0
    write("example.xac.yaml", block("policies.md", "yaml file=paths"))
    assert run("check", "example.xac.yaml").code == 0
    write("example.xac.yaml", block("policies.md", "yaml file=guards"))
    assert run("check", "--strict", "example.xac.yaml").code == 0
    exec(block("commands.md", "python"), {})
    write(".xaclint.toml", block("adoption.md", "toml"))
    assert {each["severity"] for each in diagnostics()} == {"error"}


def test_the_codes_in_the_source_are_just_those_documented():
    sources = [path for path in (ROOT / "xaclint").rglob("*.py") if path.name != "codes.py"]
    text = "".join(path.read_text("utf-8") for path in sources)
    assert set(re.findall(r'(?:error|warning|refuse)\(\s*"([a-z]+-[a-z-]+)"', text)) <= set(CODES)
    assert [name for name in CODES if f'"{name}"' not in text] == []


@pytest.mark.parametrize(
    "name", ["reinsert-bypass", "chain-bypass", "cycle-bypass", "relabel-bypass"]
)
def test_a_codes_example_gives_that_code(here, name):
    dtd = """
        <!ELEMENT track (paper*)><!ELEMENT paper (title, decision, (draft | final))>
        <!ATTLIST paper fee CDATA #IMPLIED><!ELEMENT decision (pending | accept | reject)>
    """
    rules = re.search(r"```yaml\n(.*?)```", run("rule", name).out, re.DOTALL)[1]
    case(dtd + leaves("pending", "accept", "reject", "draft", "final", "title"), rules)
    assert [each["code"] for each in diagnostics()] == [name]
