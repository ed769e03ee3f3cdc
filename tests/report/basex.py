"""Runs many attack scripts in one start of BaseX."""

import subprocess


def replay_all(scripts, folder):
    """What each script prints."""
    paths = []
    for number, script in enumerate(scripts):
        paths.append(folder / f"attack-{number}.xq")
        paths[-1].write_text(script, "utf-8")
    arguments = [argument for path in paths for argument in (path, "-q", "' '")]
    done = subprocess.run(["basex", *arguments], capture_output=True, text=True, cwd=folder)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()
