#!/bin/bash
# Runs pytest on the installed workspace, and fails if any test is skipped. Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."
log=$(mktemp)
trap 'rm "$log"' EXIT

# Jazzy's own pytest plugins are written for pytest 7.
PYTEST_DISABLE_PLUGIN_AUTOLOAD=1 python -P -m pytest -p xdist -n 2 --dist loadgroup "$@" -ra --color=no | tee "$log"
if grep -q '^SKIPPED' "$log"; then
    echo "error: nothing may be skipped in this image; the reasons are above" >&2
    exit 1
fi
