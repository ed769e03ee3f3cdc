import csv

import pytest

from tests.change.trials import pair_trial
from tests.support import write
from xaclint.project.judging import Version, judge
from xaclint.project.workspace import Workspace
from xaclint.schema.validation import Validator

XLIFF = ("xliff-1.2/xliff-core-1.2-transitional.xsd", "xliff")
REVIEWS = "{edit: target}, {set: state, in: target}"
VERSIONS = "dependency/version, plugin/version, extension/version, /project/parent/version"
ROLES = {
    "pom-bot": ("maven-4.0.0/maven-4.0.0.xsd", "project", f"{{edit: [{VERSIONS}, properties/*]}}"),
    "xliff-reviewer": (*XLIFF, REVIEWS),
    "xliff-translator": (
        *XLIFF,
        REVIEWS + ", {insert: trans-unit, in: body}, {insert: target, in: trans-unit}",
    ),
}


@pytest.mark.parametrize("seed", range(16))
def test_just_what_the_model_reaches_is_permitted(tmp_path, seed):
    outcomes = pair_trial(seed, tmp_path)
    assert outcomes
    assert [each.story for each in outcomes if each.is_reached != each.is_permitted] == []


@pytest.mark.parametrize("name", ROLES)
def test_real_commits(corpus, here, name):
    schema, root, rules = ROLES[name]
    text = f"xaclint: 1\nschema: {corpus / schema}\nroot: {root}\ndefault: deny\nallow: [{rules}]\n"
    workspace = Workspace([write("p.xac.yaml", text)], [], [corpus], working_folder=here)
    permissions = workspace.permissions()
    validator = Validator(permissions.grammar.schema)
    folder = corpus / "history" / ("maven" if root == "project" else "xliff")
    rows = csv.DictReader((folder / "pairs.tsv").read_text().splitlines(), delimiter="\t")
    own = [row for row in rows if row["policy"] == f"{name}.xac.yaml"]
    assert len(own) >= 120
    for row in own:
        paths = folder / row["old"], folder / row["new"]
        judgement = judge(permissions, *(Version(p, p.read_bytes()) for p in paths), validator)
        assert judgement.permitted == (row["verdict"] == "permitted"), row
        assert not judgement.faults
