#!/usr/bin/env bash
# Installs antxr as a user would, without its extras, and uses it away from the checkout:
# first from a built wheel, then from a git URL. It needs uv, on the path or named by UV.
set -euo pipefail
root="$(cd "$(dirname "$0")/.." && pwd)"
work="$(mktemp -d)"
trap 'rm -rf "$work"' EXIT
cd "$work"

mkdir source
# Without the bytecode, which running tests may be writing.
(cd "$root" && find .gitignore LICENSE README.md pyproject.toml antxr catalogs \
    -name __pycache__ -prune -o ! -type d -exec cp -P --parents -t "$work/source" {} +)
git -C source init --quiet
git -C source add .
git -C source -c user.name=check -c user.email=check@localhost commit --quiet --message=check

"${PYTHON:-python3}" -m venv venv
venv/bin/pip wheel --quiet --disable-pip-version-check --no-deps --wheel-dir dist ./source
"${UV:-uv}" pip install --quiet --python venv/bin/python dist/*.whl

venv/bin/antxr catalog build catalog
test -f venv/lib/python*/site-packages/antxr/py.typed
venv/bin/python "$root/scripts/use_installed.py" "$root/README.md"

venv/bin/pip install --quiet --disable-pip-version-check --force-reinstall --no-deps \
    "git+file://$work/source"
venv/bin/antxr run rocket-altitude
echo "The wheel and the git URL both install and run."
