"""Times whole processes side by side and prints their ratios.

    XACLINT_CORPUS=/path/to/corpus python -m benchmarks.speed [--runs N] [--only TEXT]

Needs the `bench` extra. The two sides of a row run in turn, and each figure is a median.
"""

import argparse
import compileall
import os
import random
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import xaclint
from tests.corpus import LEAKING, ROLES, write_role

BIN = Path(sys.executable).parent
CHECK = [str(BIN / "xaclint"), "check", "--no-cache"]
JSON = [*CHECK, "--format", "json"]
FIXTURES = Path(__file__).parent.parent / "fixtures"
JATS = "jats-1.4/JATS-journalpublishing1-4-mathml3.dtd"
Command = Sequence[str | Path]


class Row(NamedTuple):
    work: str
    beside: str
    target: str
    command: Command
    others: Sequence[Command]
    """Their times are added up."""


class Cost(NamedTuple):
    seconds: float
    mebibytes: float


# A child starts with its parent's peak memory, so a process that has loaded nothing launches it.
_LAUNCHER = """
import os, sys, time
start = time.perf_counter()
quiet = [(os.POSIX_SPAWN_OPEN, stream, os.devnull, os.O_WRONLY, 0) for stream in (1, 2)]
child = os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ, file_actions=quiet)
_, status, usage = os.wait4(child, 0)
print(time.perf_counter() - start, usage.ru_maxrss / 1024, os.waitstatus_to_exitcode(status))
"""


def measure(command: Command) -> Cost:
    launch = [sys.executable, "-S", "-c", _LAUNCHER, *map(str, command)]
    seconds, mebibytes, code = subprocess.check_output(launch, text=True).split()
    if int(code) not in (0, 1):
        raise SystemExit(f"exit code {code}: {command}")
    return Cost(float(seconds), float(mebibytes))


def compare(row: Row, runs: int) -> str:
    mine, theirs = [], []
    for _ in range(runs + 1):
        mine.append(measure(row.command))
        costs = [measure(other) for other in row.others]
        theirs.append(Cost(sum(c.seconds for c in costs), max(c.mebibytes for c in costs)))
    a, b = (Cost(*map(statistics.median, zip(*s[1:], strict=True))) for s in (mine, theirs))
    times = f"{a.seconds / b.seconds:.2f}x ({a.seconds:.2f} s / {b.seconds:.2f} s)"
    memory = f"{a.mebibytes / b.mebibytes:.1f}x ({a.mebibytes:.0f} MiB)"
    return f"| {row.work} | {row.beside} | {times} | {memory} | {row.target} |"


def copies_of_jats(corpus: Path, folder: Path, copies: int) -> Path:
    """Renamed copies of JATS under one root, with the production policy on the first."""
    text = xaclint.normalize(corpus / JATS)
    text = re.sub(r"<!--.*?-->|<!NOTATION[^>]*>", "", text, flags=re.DOTALL)
    models = dict(re.findall(r"<!ELEMENT (\S+) ([^>]*)>", text))
    real = {name for name in models if not any(name.startswith(f"{o}.") for o in models)}

    def model(name: str, suffix: str) -> str:
        def part(found: re.Match[str]) -> str:
            word = found[0]
            return word + suffix if word in real else model(word, suffix)

        return re.sub(r"(?<![#\w])(?!EMPTY)[\w:.-]+", part, models[name])

    def written(name: str, suffix: str) -> str:
        body = model(name, suffix)
        if "#PCDATA" in body and body != "(#PCDATA)":
            names = dict.fromkeys(re.findall(r"(?<![#\w])[\w:.-]+", body))
            return f"(#PCDATA | {' | '.join(names)})*"
        while (shorter := re.sub(r"\s*\|\s*EMPTY\)", ")?", body)) != body:
            body = shorter
        return body

    lines = [
        f"<!ELEMENT articles (article{''.join(f' | article-{n}x' for n in range(1, copies))})*>"
    ]
    attributes = re.findall(r"<!ATTLIST (\S+)(.*?)>\n", text, flags=re.DOTALL)
    for suffix in ("", *(f"-{n}x" for n in range(1, copies))):
        lines += [f"<!ELEMENT {name}{suffix} {written(name, suffix)}>" for name in sorted(real)]
        lines += [f"<!ATTLIST {name}{suffix}{body}>" for name, body in attributes]
    folder.mkdir()
    (folder / "schema.dtd").write_text("\n".join(lines), "utf-8")
    policy = (corpus / "jats-1.4/production.xac.yaml").read_text("utf-8")
    policy = policy.replace(Path(JATS).name, "schema.dtd").replace(
        "root: article", "root: articles"
    )
    (folder / "policy.xac.yaml").write_text(policy, "utf-8")
    return folder / "policy.xac.yaml"


def long_policy(folder: Path, rules: int) -> Path:
    """Inserts and deletes spread over JATS, one a rule, with every tenth rule a deny."""
    listing = subprocess.check_output([CHECK[0], "ops", folder / "production.xac.yaml"], text=True)
    found = re.findall(r"^(insert|delete) (\S+) in (\S+)", listing, re.MULTILINE)
    chosen = [f'  - {{{v}: "{b}", in: "{a}"}}' for v, b, a in found[:: len(found) // rules][:rules]]
    allow = [rule for number, rule in enumerate(chosen) if number % 10]
    head = ["xaclint: 1", f"schema: {Path(JATS).name}", "root: article"]
    path = folder / f"{rules}-rules.yaml"
    path.write_text("\n".join([*head, "allow:", *allow, "deny:", *chosen[::10], ""]), "utf-8")
    return path


def many_policies(folder: Path) -> Path:
    """200 policies, no two alike, half of them leaking."""
    (folder / "many").mkdir()
    listing = subprocess.check_output([CHECK[0], "ops", folder / "production.xac.yaml"], text=True)
    inserts = re.findall(r"^insert (\S+) in (\S+)\tunset", listing, re.MULTILINE)
    for number, (child, parent) in enumerate(inserts[:: len(inserts) // 200][:200]):
        text = (
            folder / ("proofreader.xac.yaml" if number % 2 else "production.xac.yaml")
        ).read_text()
        text = text.replace("allow:\n", f'allow:\n  - {{insert: "{child}", in: "{parent}"}}\n')
        (folder / f"many/{number}.xac.yaml").write_text(text.replace("schema: ", "schema: ../"))
    return folder / "many"


def many_roles(folder: Path, name: str, members: int, *, own_folders: bool = False) -> Path:
    """50 consistent roles for the same files. Each member holds one to four, drawn at random."""
    generator = random.Random(50)
    held = [generator.sample(range(50), generator.randint(1, 4)) for _ in range(members)]
    listing = subprocess.check_output([CHECK[0], "ops", folder / "production.xac.yaml"], text=True)
    edits = re.findall(r"^edit (\S+)\t", listing, re.MULTILINE)
    inserts = re.findall(r"^insert (\S+) in (\S+)\t", listing, re.MULTILINE)
    (folder / name).mkdir()
    choices = random.Random(500)
    for role in range(50):
        lines = ["xaclint: 1", f"schema: ../{Path(JATS).name}", "root: article", "default: deny"]
        own_folder = f", desk-{role}/" if own_folders else ""
        lines.append(f"documents: [articles/*.xml{own_folder}]")
        if names := [f"user-{number}" for number, roles in enumerate(held) if role in roles]:
            lines.append(f"members: {names}")
        lines += ["allow:", f"  - edit: {choices.sample(edits, 5)}"]
        for child, parent in choices.sample(inserts, 5):
            lines.append(f'  - {{insert: "{child}", in: "{parent}"}}')
        (folder / name / f"{role}.xac.yaml").write_text("\n".join(lines) + "\n", "utf-8")
    return folder / name


def large_repository(folder: Path) -> Path:
    endings = ("xml", "xml", "xml", "png", "md", "py", "json", "txt", "dita", "html")
    for number in range(50_000):
        path = folder / f"{number % 25}/{number % 500}/{number}.{endings[number // 500 % 10]}"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("x")
    (folder / ".gitkeep").touch()  # an empty file costs `--staged` one more question to git
    shutil.copytree(FIXTURES / "paper-partial", folder / "policies")
    subprocess.run(["git", "init", "-q", folder], check=True)
    subprocess.run(["git", "add", "."], cwd=folder, check=True)
    return folder


def rows(corpus: Path, scratch: Path) -> Iterator[Row]:
    small = FIXTURES / "paper-partial/policy.xac.yaml"
    yamllint = [BIN / "yamllint", small]
    yield Row("a small consistent policy", "yamllint", "1.25x", [*CHECK, small], [yamllint])
    load = f"from lxml import etree; etree.DTD({str(corpus / JATS)!r})"
    for policy in sorted(
        [*corpus.glob("jats-1.4/*.xac.yaml"), *corpus.glob("docbook-4.5/*.xac.yaml")]
    ):
        name = f"{policy.parent.name} {policy.name.partition('.')[0]}"
        yield Row(
            name,
            "lxml loading JATS",
            "5x, 150 MiB",
            [*JSON, policy],
            [[sys.executable, "-c", load]],
        )
    jats = Path(
        shutil.copytree(corpus / "jats-1.4", scratch / "jats", copy_function=shutil.copyfile)
    )
    jats.chmod(0o755)
    subprocess.run(["git", "init", "-q", jats], check=True)
    many = many_policies(jats)
    yield Row(
        "200 policies on JATS", "one of them", "10x", [*JSON, many], [[*JSON, many / "0.xac.yaml"]]
    )
    alone = [*JSON, many_roles(jats, "no-members", 0)]
    roles = [*JSON, many_roles(jats, "members", 500)]
    yield Row("50 roles with 500 members on JATS", "no members", "3x", roles, [alone])
    roles = [*JSON, many_roles(jats, "folders", 500, own_folders=True)]
    yield Row("50 roles with 500 members and a folder each", "no members", "", roles, [alone])
    production = [*JSON, jats / "production.xac.yaml"]
    for name, about, aim in (("paths", "two", "2x"), ("subtrees", "seven", "")):
        policy = jats / f"{name}.yaml"
        rules = Path(__file__).with_name(f"jats-{name}.yaml").read_text()
        policy.write_text(f"xaclint: 1\n{rules}")
        work = f"20 path rules on JATS, {about} of them on subtrees"
        yield Row(work, "jats-1.4 production", aim, [*JSON, policy], [production])
    yield from _compare_rows(jats, scratch)
    one, ten = (copies_of_jats(corpus, scratch / f"{n}-fold", n) for n in (1, 10))
    yield Row("ten copies of JATS in one schema", "one copy", "12x", [*JSON, ten], [[*JSON, one]])
    short, long = long_policy(jats, 300), long_policy(jats, 3000)
    yield Row("3,000 rules on JATS", "300 rules", "12x", [*JSON, long], [[*JSON, short]])
    repository = large_repository(scratch / "large")
    listing = ["git", "-C", repository, "ls-files", "-co", "--exclude-standard"]
    start = [CHECK[0], "--version"]
    yield Row(
        "a scan of 50,000 files",
        "git ls-files + start-up",
        "3x",
        [*CHECK, repository],
        [listing, start],
    )
    staged = [*CHECK, "--staged", repository]
    yield Row("`--staged` on 50,000 files", "the scan", "1.5x", staged, [[*CHECK, repository]])
    yield from _suggestion_rows(corpus, scratch)
    yield from _xsd_rows(corpus, scratch)


def _suggestion_rows(corpus: Path, scratch: Path) -> Iterator[Row]:
    policies = {name.removesuffix(".xac.yaml").replace("/", " "): corpus / name for name in LEAKING}
    for schema, (_, denied) in ROLES.items():
        policies[f"{schema.partition('/')[0]} `{denied}`"] = write_role(corpus, schema, scratch)
    for name, policy in policies.items():
        check = [*CHECK, "--allow-path", corpus, policy]
        concise = [*check, "--format", "concise"]
        yield Row(f"terminal report, {name}", "`--format concise`", "2x", check, [concise])


def _compare_rows(jats: Path, scratch: Path) -> Iterator[Row]:
    command = [CHECK[0], "compare", "--no-cache", "--format", "json"]
    roles = [jats / "proofreader.xac.yaml", jats / "production.xac.yaml"]
    checks = [[*JSON, roles[1]]]
    yield Row("`compare` of two JATS roles", "`check` of one", "2.5x", [*command, *roles], checks)
    edited = Path(shutil.copytree(jats, scratch / "edited", ignore=shutil.ignore_patterns("many")))
    git = ["git", "-C", str(edited), "-c", "user.name=-", "-c", "user.email=-"]
    subprocess.run([*git, "add", "."], check=True)
    subprocess.run([*git, "commit", "-qm", "base"], check=True)
    schema = edited / Path(JATS).name
    addition = '<!ENTITY % subsup.class "sub | sup | stamp"><!ELEMENT stamp (#PCDATA | bold)*>'
    schema.write_text(addition + schema.read_text("utf-8"), "utf-8")
    for name in ("production.xac.yaml", "paths.yaml"):
        since = [*command, "--base", "HEAD", edited / name]
        work = f"`compare --base` of {name.partition('.')[0]}, JATS with a new element"
        yield Row(work, "`check` of it", "2.5x", since, [[*JSON, edited / name]])


def _xsd_rows(corpus: Path, scratch: Path) -> Iterator[Row]:
    schema = corpus / "docbook-5.0-xsd/docbook.xsd"
    os.environ["XDG_CACHE_HOME"] = str(scratch / "cache")
    policy = scratch / "docbook5/policy.xac.yaml"
    policy.parent.mkdir()
    policy.write_text(f"xaclint: 1\nschema: {schema}\ndefault: allow\ndeny:\n  - edit: year\n")
    cached = [CHECK[0], "check", "--format", "json", "--allow-path", schema.parent, policy]
    compile_it = f"from lxml import etree; etree.XMLSchema(file={str(schema)!r})"
    yield Row(
        "DocBook 5, cold",
        "lxml compiling it",
        "12x",
        [*cached, "--no-cache"],
        [[sys.executable, "-c", compile_it]],
    )
    load = (
        f"import xmlschema; xmlschema.XMLSchema({str(schema)!r}, validation='lax', allow='local')"
    )
    yield Row(
        "DocBook 5, from the cache",
        "xmlschema loading it",
        "0.2x",
        cached,
        [[sys.executable, "-c", load]],
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=7)
    parser.add_argument("--only", default="", help="the rows whose work has this text")
    options = parser.parse_args()
    if not os.environ.get("XACLINT_CORPUS"):
        parser.error("set XACLINT_CORPUS to the folder of public schemas")
    # pip compiles what it installs; a checkout should not be timed while it compiles.
    compileall.compile_dir(Path(xaclint.__file__).parent, quiet=1)
    print("| Work | Beside | Time | Memory | Aim |\n| --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as scratch:
        for row in rows(Path(os.environ["XACLINT_CORPUS"]).resolve(), Path(scratch)):
            if options.only in row.work:
                print(compare(row, options.runs), flush=True)


if __name__ == "__main__":
    main()
