#!/bin/sh
# Installs the dependency groups into the active virtual environment. With --test, the test tools too.
set -eu
root=$(dirname "$0")/..
folder=$(mktemp -d)
trap 'rm -r "$folder"' EXIT

python -m pip install --quiet --no-cache-dir --constraint "$root/requirements.lock" uv
python "$root/docker/requirements.py" "$root/pyproject.toml" "$@" > "$folder/wanted.in"
# uv prefers the pins that it finds in its output file. The lock cannot be a constraint: it has NumPy 2.
cp "$root/requirements.lock" "$folder/pins.txt"
python -m uv pip compile --quiet --no-cache "$folder/wanted.in" --output-file "$folder/pins.txt"
python -m uv pip install --no-cache --requirements "$folder/pins.txt"
