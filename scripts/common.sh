# shellcheck shell=bash
# Sourced by the other scripts, which then run at the top of the checkout.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

PG_CONFIG=${PG_CONFIG:-pg_config}

fail() {
    echo "$*" >&2
    exit 1
}

as_root() {
    if ((EUID == 0)); then
        "$@"
    elif command -v sudo >/dev/null; then
        sudo "$@"
    else
        fail "This needs root, and there is no sudo: $*"
    fi
}

postgres_major() {
    "$PG_CONFIG" --version | sed -E 's/^PostgreSQL ([0-9]+).*/\1/'
}

extension_version() {
    sed -nE "s/^default_version = '(.*)'/\1/p" hpp.control
}

target_dir() {
    echo "${CARGO_TARGET_DIR:-target}"
}

# Where build.sh leaves the files to install.
build_dir() {
    echo "$(target_dir)/pg$(postgres_major)"
}

package_dir() {
    echo "${PACKAGE_DIR:-$(target_dir)/package}"
}

# What goes with a compiled library.
licences() {
    cat LICENSE
    printf '\nThe library embeds d3-force and the modules that it needs, under this licence:\n\n'
    cat analysis/src/pictures/vendor/LICENSE
}
