#!/usr/bin/env bash
# Installs the lowest version that pyproject.toml allows of each direct dependency, and uses each.
# It needs uv, on the path or named by UV.
set -euo pipefail
root="$(cd "$(dirname "$0")/.." && pwd)"
work="$(mktemp -d)"
trap 'rm -rf "$work"' EXIT
cd "$work"

"${PYTHON:-python3}" -m venv --without-pip venv
"${UV:-uv}" pip install --quiet --python venv/bin/python --resolution lowest-direct \
    "$root[dask,ionosphere]"
venv/bin/python "$root/scripts/use_installed.py" "$root/README.md"
echo "The lowest versions install and run."
