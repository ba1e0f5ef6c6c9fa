#!/usr/bin/env bash
# Installs antxr as a user would, without its extras, and uses it away from the checkout:
# first from a built wheel, then from the repository's git URL. Run `make test` first.
set -euo pipefail
root="$(cd "$(dirname "$0")/.." && pwd)"
work="$(mktemp -d)"
server=""
trap '[ -z "$server" ] || kill "$server"; rm -rf "$work"' EXIT
cd "$work"

"$root/.venv/bin/python" -m build --outdir dist "$root" >/dev/null
"$root/.venv/bin/python" -m venv venv
install="venv/bin/pip install --quiet --disable-pip-version-check --no-compile"
$install dist/*.whl

venv/bin/antxr catalog build catalog
venv/bin/antxr run paper-fig3
venv/bin/antxr plot paper-fig3.nc
test -f venv/lib/python*/site-packages/antxr/py.typed

venv/bin/antxr serve catalog --port 0 >address &
server=$!
for _ in $(seq 120); do grep -q http address && break || sleep 0.5; done
venv/bin/python -c '
import sys, urllib.request
page = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(sys.argv[1]).read()
assert b"<title>antxr" in page' "$(grep -o 'http://[^ ]*' address)"

$install --force-reinstall --no-deps "git+file://$root"
venv/bin/antxr run rocket-altitude
echo "The wheel and the git URL both install and run."
