import shutil

import pytest

from tests.support import FIXTURES, ROOT, git

RELEASED = [
    ".pre-commit-hooks.yaml",
    "LICENSE",
    "README.md",
    "action.yml",
    "hooks",
    "pyproject.toml",
    "xaclint",
]


@pytest.fixture(scope="session")
def release(tmp_path_factory):
    """A git repository of the work tree's own files, committed or not."""
    folder = tmp_path_factory.mktemp("release")
    for name in RELEASED:
        if (ROOT / name).is_dir():
            shutil.copytree(
                ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__")
            )
        else:
            shutil.copy(ROOT / name, folder)
    for arguments in (["init"], ["add", "."], ["commit", "-m", "release"], ["tag", "v1"]):
        git(*arguments, cwd=folder)
    return folder


@pytest.fixture
def repository(here, monkeypatch):
    """A user's repository, as the current folder, with a leaking policy that is not yet staged."""
    shutil.copytree(FIXTURES / "conference", here / "repository")
    monkeypatch.chdir(here / "repository")
    monkeypatch.delenv("PYTHONPATH", raising=False)
    git("init")
    return here / "repository"
