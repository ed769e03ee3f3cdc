#!/usr/bin/env bash
# The steps of action.yml. Python runs with -I, so that no file of the checked repository can
# stand in for a module.
set -euo pipefail

venv="$RUNNER_TEMP/xaclint-venv"
if [ "${RUNNER_OS:-}" = Windows ]; then python="$venv/Scripts/python"; else python="$venv/bin/python"; fi

if [ "$1" = check ]; then
    exec "$python" -I "$GITHUB_ACTION_PATH/hooks/action.py"
fi

cd "$RUNNER_TEMP"
for candidate in python3 python python3.1{4,3,2,1} "${RUNNER_TOOL_CACHE:-.}"/Python/3.*/*/{bin/python,python.exe}; do
    if "$candidate" -I -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
        "$candidate" -I -m venv "$venv"
        exec "$python" -I -m pip install --quiet --disable-pip-version-check "$GITHUB_ACTION_PATH"
    fi
done
echo "::error::xaclint needs Python 3.11 or later. Add actions/setup-python before this step."
exit 2
