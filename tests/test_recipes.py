"""Runs each recipe of the docs in a repository of its own."""

import re
from pathlib import Path

import pytest
import yaml

from tests.project.repositories import commit, refusals
from tests.support import ROOT, git, run, write

_, *SECTIONS = (ROOT / "docs/recipes.md").read_text("utf-8").split("\n## ")


def apply(diff, path):
    rows = diff.splitlines(keepends=True)
    old = "".join(row[1:] for row in rows if row[0] != "+")
    new = "".join(row[1:] for row in rows if row[0] != "-")
    text = path.read_text("utf-8")
    assert text.count(old) == 1
    write(path, text.replace(old, new))


@pytest.mark.parametrize("section", SECTIONS, ids=lambda section: section.partition("\n")[0])
def test_a_recipe(here, section):
    files = {}
    for language, name, text in re.findall(r"```(\w+) file=(\S+)\n(.*?)```", section, re.DOTALL):
        files[language] = write(name, text)
    diffs = dict(re.findall(r"```diff (\w+)\n(.*?)```", section, re.DOTALL))
    member = yaml.safe_load(Path(files["yaml"]).read_text("utf-8"))["members"][0].replace("*", "x")
    git("init")
    commit()
    assert run("check").out.endswith("1 policy checked: consistent.\n")
    assert run("check", "--strict").code == 0
    apply(diffs["permitted"], files["xml"])
    assert refusals(member=member) == []
    git("checkout", ".")
    apply(diffs["refused"], files["xml"])
    assert refusals(member=member)
