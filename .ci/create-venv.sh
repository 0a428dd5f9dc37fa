#!/bin/sh
# Creates .venv with pip in it, from the Python named. Debian's Python comes without ensurepip.
set -eu
python=$1

if ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
    echo "hingecopter needs Python 3.11 or later. Name one: make PYTHON=python3.12" >&2
    exit 1
fi
version=$("$python" -c 'import sysconfig; print(sysconfig.get_python_version())')

if "$python" -c 'import ensurepip' 2>/dev/null; then
    "$python" -m venv .venv
elif "$python" -m pip --version >/dev/null 2>&1; then
    "$python" -m venv --without-pip .venv
    "$python" -m pip --python .venv/bin/python install --quiet pip
elif sh "$(dirname "$0")/apt-install.sh" "python$version-venv"; then
    "$python" -m venv .venv
else
    echo "$python has neither ensurepip nor pip. Run: sudo apt install python$version-venv" >&2
    exit 1
fi
