#!/usr/bin/env bash
# Install the wheel into a Windows Python under Wine, and hold its study against one run here.
# The Python and its libraries stay in build/windows; delete that folder to start afresh.
# Arguments go to pytest.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
kept=$checkout/build/windows
python="$kept/پایتون ۳"  # a user's own folder, which holds the venv, may have a Persian name

need() {
    command -v "$1" >/dev/null || { echo "This test needs $1. $2" >&2; exit 1; }
}
need wine "On Debian or Ubuntu: sudo apt-get install --no-install-recommends wine wine64"
if [ ! -f "$python/python.exe" ]; then
    need micromamba "It fetches the Windows Python. Install it from https://mamba.readthedocs.io"
    micromamba create --yes --quiet --prefix "$kept/fetched" --platform win-64 \
        --override-channels --channel conda-forge python=3.11
    mv "$kept/fetched" "$python"
fi

export LC_ALL=C.UTF-8  # Wine reads the names of files by the locale
export WINEPREFIX=$kept/prefix WINEDEBUG=-all
export WINEDLLOVERRIDES="ucrtbase=n,b;mscoree,mshtml,winemenubuilder.exe="  # Microsoft's C library
unset PYTHONDONTWRITEBYTECODE  # or each process would compile the libraries anew
scratch=$(mktemp -d)
trap 'wineserver --kill || true; rm -rf "$scratch"' EXIT  # it ends this prefix's programs alone
winecfg -v win10
mkdir -p "$WINEPREFIX/drive_c/موقت"  # so may the folder of temporary files
for name in TEMP TMP; do
    wine reg add 'HKCU\Environment' /v $name /d 'C:\موقت' /f >/dev/null
done
wineserver --wait  # Wine reads these when it starts

cd "$checkout"
.venv/bin/uv build --quiet --wheel --out-dir "$scratch"
# The newest pydantic-core does not load in Wine 8.
.venv/bin/uv pip install --quiet --python .venv/bin/python --python-version 3.11 \
    --python-platform x86_64-pc-windows-msvc --target "$python/Lib/site-packages" \
    --reinstall-package microzone "$scratch"/*.whl pydantic==2.7.0 fastapi==0.115.3

wine --version
WINDOWS_PYTHON=$python/python.exe .venv/bin/python -m pytest tests/under_wine.py "$@"
