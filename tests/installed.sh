#!/usr/bin/env bash
# Install from a built wheel and from a git URL, outside the checkout, and use each as a user would.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

"$checkout/.venv/bin/python" -m build --outdir dist "$checkout" >build.log 2>&1 || { cat build.log; exit 1; }
"${PYTHON:-python3}" -m venv env
for source in dist/*.whl "git+file://$checkout"; do
    env/bin/pip install --quiet "$source"
    env/bin/microzone build --region tehran
    env/bin/microzone query 35.70 51.39 | grep "Vs30"
    env/bin/pip uninstall --quiet --yes microzone
    rm -r maps
done
