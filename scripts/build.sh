#!/usr/bin/env bash
# Builds the library and the SQL scripts for the PostgreSQL that PG_CONFIG names.
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"
shopt -s nullglob

out=$(build_dir)
mkdir -p "$out"

# Every major's library is linked under one name, so builds take turns.
exec {lock}>"$(target_dir)/build.lock"
flock "$lock"
scripts/cargo.sh build

rm -f "$out"/hpp*
cp "$(target_dir)/release/libhpp.so" "$out/hpp.so"
cp hpp.control sql/hpp--*--*.sql "$out"
# The parts are those that cargo-pgrx finds in src/lib.rs, in their order there.
grep --only-matching 'sql/[a-z_]*\.sql' src/lib.rs | xargs cat >"$out/hpp--$(extension_version).sql"
