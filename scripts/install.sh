#!/usr/bin/env bash
# Copies what build.sh made into the PostgreSQL that PG_CONFIG names, under DESTDIR if that is set.
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

# `install` unlinks first: a backend that has the old library mapped keeps a whole one.
put() {
    local mode=$1 directory=${DESTDIR:-}$2
    local copy=(install -D --mode "$mode" --target-directory "$directory" "${@:3}")
    if mkdir -p "$directory" 2>/dev/null && [[ -w $directory ]]; then
        "${copy[@]}"
    else
        as_root "${copy[@]}"
    fi
}

built=$(build_dir)
put 755 "$("$PG_CONFIG" --pkglibdir)" "$built/hpp.so"
put 644 "$("$PG_CONFIG" --sharedir)/extension" "$built/hpp.control" "$built"/hpp--*.sql
echo "Installed hpp $(extension_version) for $("$PG_CONFIG" --version)${DESTDIR:+ under $DESTDIR}."
