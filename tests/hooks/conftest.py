import shutil
import subprocess
import sys

import pytest

from tests.needs import require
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
def package_index(tmp_path_factory):
    """Skips unless pip can get the build backend, as it must to install xaclint."""
    folder = tmp_path_factory.mktemp("download")
    options = ["--no-deps", "--retries=0", "--disable-pip-version-check", f"--dest={folder}"]
    command = [sys.executable, "-m", "pip", "download", *options, "hatchling"]
    done = subprocess.run(command, capture_output=True)
    require(done.returncode == 0, "pip reaches no package index")


@pytest.fixture(scope="session")
def release(package_index, tmp_path_factory):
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
