#!/usr/bin/env bash
# Brings .venv up to the given requirements files. Usage: venv.sh FILE...
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

# Jobs of one make take turns.
exec {lock}<scripts/venv.sh
flock "$lock"

[[ -x .venv/bin/pip ]] || python3 -m venv .venv
for file; do
    stamp=.venv/installed-$(cat "$file" requirements/*.txt | sha256sum | cut -c1-16)
    if [[ ! -e $stamp ]]; then
        echo "Installing $file into .venv"
        .venv/bin/pip install --quiet --no-compile --disable-pip-version-check --requirement "$file"
        touch "$stamp"
    fi
done
