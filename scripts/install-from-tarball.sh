#!/bin/sh
# Copies hpp from beside this script into the PostgreSQL that PG_CONFIG names, under DESTDIR if that is set.
# Usage: [sudo] [PG_CONFIG=/usr/pgsql-15/bin/pg_config] ./install.sh
set -eu

fail() {
    echo "$*" >&2
    exit 1
}

pg_config=${PG_CONFIG:-pg_config}
version=$("$pg_config" --version) || fail "Set PG_CONFIG to the path of the server's pg_config."
files=$(dirname "$0")/pg$(echo "$version" | sed -E 's/^PostgreSQL ([0-9]+).*/\1/')
[ -d "$files" ] || fail "This tarball is not for $version. Set PG_CONFIG to another server's pg_config."

if ! needs=$(LC_ALL=C ldd "$files/hpp.so" 2>&1) || echo "$needs" | grep 'not found' >&2; then
    fail "This system cannot load the tarball's library. Build hpp from source here."
fi

# `install` unlinks first: a backend that has the old library mapped keeps a whole one.
install -D -m 755 -t "${DESTDIR:-}$("$pg_config" --pkglibdir)" "$files/hpp.so"
install -D -m 644 -t "${DESTDIR:-}$("$pg_config" --sharedir)/extension" "$files/hpp.control" "$files"/hpp--*.sql
echo "Installed hpp for $version${DESTDIR:+ under $DESTDIR}."
