#!/usr/bin/env bash
# Runs a cargo command in the release profile, for the PostgreSQL that PG_CONFIG names.
# Usage: cargo.sh COMMAND [ARGUMENT...]
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

major=$(postgres_major)
grep -q "^pg$major = " Cargo.toml || fail "hpp builds for PostgreSQL 15 to 18; $PG_CONFIG is of $major."

# For tests of another server's interface: the crates that are compiled anew for it are not optimised.
options=()
for crate in ${HPP_QUICK_BUILD:+hpp pgrx pgrx-pg-sys}; do
    options+=(--config "profile.release.package.$crate.opt-level=0")
done

PGRX_PG_CONFIG_PATH=$(command -v "$PG_CONFIG") \
    exec cargo "$1" --release --locked --no-default-features --features "pg$major" "${options[@]}" "${@:2}"
