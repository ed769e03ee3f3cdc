"""Times `xaclint enforce` on large documents, as whole processes side by side.

XACLINT_CORPUS=/path/to/corpus python -m benchmarks.enforce [--runs N]
"""

import argparse
import compileall
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import xaclint
from benchmarks.speed import BIN, JATS, Command, Row, compare

WORDS = ("the", "a", "cell", "gene", "model", "of", "in", "was", "rate", "growth", "naïve", "µm")
FRONT = (
    "<front><journal-meta><journal-id>j</journal-id><issn>0000-0000</issn></journal-meta>\n"
    "<article-meta><title-group><article-title>Title</article-title></title-group>\n"
    "<pub-date><year>2020</year></pub-date></article-meta></front>\n"
)
LIST_DTD = """\
<!ELEMENT list (item*)>
<!ELEMENT item (name, value)>
<!ELEMENT name (#PCDATA)>
<!ELEMENT value (#PCDATA)>
"""
LIST_POLICY = """\
xaclint: 1
schema: list.dtd
root: list
default: deny
allow:
  - {insert: item, in: list}
  - {edit: value}
"""
VALIDATE = """
import sys
from lxml import etree
dtd = etree.DTD(sys.argv[1])
sys.exit(0 if all(dtd.validate(etree.parse(path)) for path in sys.argv[2:]) else 2)
"""


def words(rng: random.Random, count: int) -> str:
    return " ".join(rng.choices(WORDS, k=count))


def paragraph(rng: random.Random) -> str:
    citation = f'<xref ref-type="bibr" rid="r{rng.randrange(50)}">{rng.randrange(50)}</xref>'
    emphasis = f"<italic>{words(rng, 2)}</italic>"
    return f"<p>{words(rng, 20)} {emphasis} {words(rng, 15)} {citation} {words(rng, 15)}.</p>\n"


def reference(rng: random.Random, number: int) -> str:
    """References hold most of a real article's elements."""
    fields = []
    for _ in range(5):
        given = f"<given-names>{words(rng, 1)}</given-names>"
        fields.append(f"<name><surname>{words(rng, 1)}</surname>{given}</name>")
    fields.append(f"<article-title>{words(rng, 12)}</article-title>")
    fields.append(f"<source>{words(rng, 3)}</source>")
    fields += [f"<{name}>{rng.randrange(2000)}</{name}>" for name in ("year", "volume", "fpage")]
    citation = f'<element-citation publication-type="journal">{"".join(fields)}</element-citation>'
    return f'<ref id="r{number}">{citation}</ref>\n'


def article(size: int) -> list[str]:
    """The lines of a valid JATS article of about this many bytes."""
    rng = random.Random(0)
    lines = ['<article xmlns:xlink="http://www.w3.org/1999/xlink">\n', FRONT, "<body>\n"]
    written = 0
    while written < size * 0.7:
        section = [f'<sec id="s{len(lines)}"><title>{words(rng, 4)}</title>\n']
        for _ in range(4):
            section.append(f"<sec><title>{words(rng, 4)}</title>\n")
            section += [paragraph(rng) for _ in range(6)]
            section.append("</sec>\n")
        lines += [*section, "</sec>\n"]
        written += sum(len(line.encode()) for line in section)
    lines.append("</body><back><ref-list>\n")
    number = 0
    while written < size:
        lines.append(reference(rng, number))
        written += len(lines[-1].encode())
        number += 1
    return [*lines, "</ref-list></back></article>\n"]


def with_ten_changes(lines: list[str], old: str, new: str) -> list[str]:
    changed = list(lines)
    candidates = [number for number, line in enumerate(lines) if line.startswith("<p>")]
    for number in random.Random(1).sample(candidates, 10):
        changed[number] = lines[number].replace(old, new, 1)
    return changed


def item(name: object, value: object) -> str:
    return f"<item><name>{name}</name><value>{value}</value></item>\n"


def scattered(items: list[str], *, deletes: bool) -> list[str]:
    """A hundred inserts and edits. With `deletes`, which are denied, a tenth are those."""
    changed = list(items)
    places = random.Random(2).sample(range(len(items)), 100)
    for count, number in enumerate(places):
        if deletes and count % 10 == 0:
            changed[number] = ""
        elif count % 2:
            changed[number] = item(f"new {number}", 0) + items[number]
        else:
            changed[number] = item(number, "edited")
    return changed


class Cases:
    def __init__(self, corpus: Path, folder: Path):
        self.corpus = corpus
        self.folder = folder
        self._count = 0

    def save(self, lines: list[str]) -> Path:
        self._count += 1
        path = self.folder / f"{self._count}.xml"
        path.write_text("".join(lines), "utf-8")
        return path

    def enforce(self, policy: Path, old: Path, new: Path, *, permitted: bool) -> Command:
        """The command, once it has been seen to give the right verdict."""
        options: Command = ["--policy", policy, "--allow-path", self.corpus, "--format", "json"]
        command = [BIN / "xaclint", "enforce", *options, old, new]
        code = subprocess.run(command, stdout=subprocess.DEVNULL).returncode
        if code != (0 if permitted else 1):
            raise SystemExit(f"exit code {code}: {command}")
        return command

    def on_article(self, size: int, *, permitted: bool) -> Command:
        lines = article(size)
        change = ("<p>", "<p>Corrected: ") if permitted else ('"bibr"', '"fig"')
        old, new = self.save(lines), self.save(with_ten_changes(lines, *change))
        policy = self.corpus / "jats-1.4/proofreader.xac.yaml"
        return self.enforce(policy, old, new, permitted=permitted)

    def on_list(self, length: int, change: str) -> Command:
        (self.folder / "list.dtd").write_text(LIST_DTD)
        policy = self.folder / "list.xac.yaml"
        policy.write_text(LIST_POLICY)
        items = [item(number, number % 7) for number in range(length)]
        changed = items[::-1]
        if change != "reversed":
            changed = scattered(items, deletes=change.endswith("refused"))
        old, new = (self.save(["<list>\n", *each, "</list>\n"]) for each in (items, changed))
        return self.enforce(policy, old, new, permitted=change.endswith("permitted"))


def rows(cases: Cases) -> Iterator[Row]:
    for verdict in ("permitted", "refused"):
        small = cases.on_article(1_000_000, permitted=verdict == "permitted")
        validate = [sys.executable, "-c", VALIDATE, cases.corpus / JATS, *small[-2:]]
        work = f"ten changes in a 1 MB JATS article, {verdict}"
        yield Row(work, "lxml loading JATS and validating both", "5x", small, [validate])
        large = cases.on_article(10_000_000, permitted=verdict == "permitted")
        yield Row("the same in 10 MB", "1 MB", "12x", large, [small])
    for change in (
        "reversed",
        "100 scattered changes, permitted",
        "100 scattered changes, refused",
    ):
        short, long = cases.on_list(2_000, change), cases.on_list(20_000, change)
        yield Row(f"20,000 siblings, {change}", "2,000", "12x", long, [short])
    huge = cases.on_article(50_000_000, permitted=True)
    validate = [sys.executable, "-c", VALIDATE, cases.corpus / JATS, *huge[-2:]]
    yield Row("ten changes in 50 MB", "lxml, as above", "none", huge, [validate])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=5)
    runs = parser.parse_args().runs
    if not os.environ.get("XACLINT_CORPUS"):
        parser.error("set XACLINT_CORPUS to the folder of public schemas")
    # pip compiles what it installs; a checkout should not be timed while it compiles.
    compileall.compile_dir(Path(xaclint.__file__).parent, quiet=1)
    print("| Work | Beside | Time | Memory | Aim |\n| --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as scratch:
        for row in rows(Cases(Path(os.environ["XACLINT_CORPUS"]).resolve(), Path(scratch))):
            print(compare(row, runs), flush=True)


if __name__ == "__main__":
    main()
