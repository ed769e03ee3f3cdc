import shutil
import subprocess
import sys
from pathlib import Path

import yaml

from tests.project import repositories
from tests.support import FIXTURES, ROOT, git, leaves, run, write

PRE_COMMIT = [sys.executable, "-m", "pre_commit"]
CATALOG = '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">{}</catalog>'


def commit(*, stage=True):
    if stage:
        git("add", "-A")
    done = git("commit", "-m", "change", check=False)
    return done.returncode, done.stdout + done.stderr


def assert_refused(words, *, stage=True):
    code, output = commit(stage=stage)
    assert code != 0
    assert words in output


def add_modular_schema():
    write("box/s.dtd", '<!ENTITY % m PUBLIC "-//T//M//EN" "nowhere">%m;' + leaves("a", "b"))
    write("box/pairs.mod", "<!ELEMENT r (a, b)*>")
    write("box/loose.mod", "<!ELEMENT r (a | b)*>")
    write("box/catalog.xml", CATALOG.format('<public publicId="-//T//M//EN" uri="pairs.mod"/>'))
    write("box/p.xac.yaml", "xaclint: 1\nschema: s.dtd\ndefault: allow\ndeny: [{edit: b}]\n")


def test_with_the_pre_commit_program(release, repository, monkeypatch):
    monkeypatch.setenv("PRE_COMMIT_HOME", str(repository.parent / "pre-commit"))
    enforce = "{id: xaclint-enforce, args: [--as=bot]}"
    hooks = f"[{{id: xaclint}}, {{id: xaclint-fix, stages: [manual]}}, {enforce}]"
    config = f"repos: [{{repo: '{release.as_uri()}', rev: v1, hooks: {hooks}}}]\n"
    write(".pre-commit-config.yaml", config)
    write(".xaclint.toml", 'exclude = ["old/"]\n')
    write("old/broken.xac.yaml", "xaclint: [")
    subprocess.run([*PRE_COMMIT, "install"], check=True, capture_output=True)
    assert_refused("reinsert-bypass")

    mend = [*PRE_COMMIT, "run", "xaclint-fix", "--hook-stage", "manual"]
    assert "files were modified" in subprocess.run(mend, capture_output=True, text=True).stdout
    add_modular_schema()
    assert commit()[0] == 0

    draft = write("draft.xac.yaml", (FIXTURES / "conference/policy.xac.yaml").read_text())
    text = draft.read_text()
    assert subprocess.run([*mend, "--all-files"], capture_output=True).returncode == 0
    assert git("commit", "--allow-empty", "-m", "beside a draft").returncode == 0
    assert draft.read_text() == text
    draft.unlink()

    shutil.copy("box/loose.mod", "box/pairs.mod")
    assert_refused("reinsert-bypass")
    git("reset", "--hard")
    write("box/catalog.xml", Path("box/catalog.xml").read_text().replace("pairs", "loose"))
    assert_refused("reinsert-bypass")
    for name in ("schema.dtd", "box/pairs.mod", "box/catalog.xml"):
        git("reset", "--hard")
        git("rm", name)
        assert_refused("does not exist")

    git("reset", "--hard")
    repositories.start()
    write("list.xml", repositories.RENAMED)
    assert_refused("`edit name` is not permitted")
    write("list.xml", repositories.BUMPED)
    assert commit()[0] == 0


def test_the_plain_hook_judges_what_is_staged(repository, monkeypatch):
    shutil.copy(ROOT / "hooks/pre-commit", ".git/hooks/pre-commit")
    monkeypatch.setenv("XACLINT", "no-such-program")
    assert_refused("not found")
    monkeypatch.setenv("XACLINT", str(Path(sys.executable).with_name("xaclint")))
    assert_refused("reinsert-bypass")
    run("repair", "--write")
    assert_refused("policy.xac.yaml:16:5", stage=False)
    git("add", "-A")
    write("draft.xac.yaml", "xaclint: [")
    assert commit(stage=False)[0] == 0
    git("rm", "--cached", "schema.dtd")
    assert_refused("does not exist", stage=False)


def test_the_plain_hook_judges_the_index_that_git_gives_it(repository, monkeypatch):
    leaking = Path("policy.xac.yaml").read_text()
    run("repair", "--write")
    assert commit()[0] == 0
    shutil.copy(ROOT / "hooks/pre-commit", ".git/hooks/pre-commit")
    monkeypatch.setenv("XACLINT", str(Path(sys.executable).with_name("xaclint")))
    git("worktree", "add", "../linked")
    for folder in (".", "../linked"):
        write(f"{folder}/policy.xac.yaml", leaking)
        for how in ("--all", "policy.xac.yaml"):
            done = git("commit", "-m", "leak", how, cwd=folder, check=False)
            assert "reinsert-bypass" in done.stderr
        assert git("commit", "-m", "nothing", "--allow-empty", cwd=folder).returncode == 0


def test_the_hooks_run_only_at_stages_that_make_or_send_commits():
    for hook in yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text()):
        assert "pre-commit" in hook["stages"]
        assert set(hook["stages"]) <= {"pre-commit", "pre-merge-commit", "pre-push", "manual"}
