#!/usr/bin/env bash
# Installs the Debian packages that the named jobs need and this machine lacks.
# Usage: provision.sh JOB...
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

missing=()

# want PACKAGE CHECK...: the package is missing if the check fails.
want() {
    "${@:2}" &>/dev/null || [[ " ${missing[*]} " == *" $1 "* ]] || missing+=("$1")
}

want_program() {
    want "$1" command -v "${2:-$1}"
}

has_postgres_file() {
    test -e "$("$PG_CONFIG" "$1")/$2"
}

# Debian's extensions fit Debian's servers only.
is_debians_server() {
    [[ $("$PG_CONFIG" --bindir 2>/dev/null || echo /usr/bin) == /usr/@(bin|lib/postgresql/*) ]]
}

has_libclang() {
    [[ -n ${LIBCLANG_PATH:-} ]] || compgen -G '/usr/lib*/llvm*/lib*/libclang*.so*' ||
        compgen -G '/usr/lib*/libclang*.so*'
}

# Debian's node-pg cannot be installed beside another maker's Node, but that comes with npm.
has_node_pg_or_npm() {
    test -e /usr/share/nodejs/pg || command -v npm
}

if [[ $PG_CONFIG != pg_config ]] && ! command -v "$PG_CONFIG" >/dev/null; then
    fail "PG_CONFIG names $PG_CONFIG, which is not a program."
fi
major=$(postgres_major 2>/dev/null) || major=15

want_for() {
    case $1 in
    build)
        command -v cargo >/dev/null || fail "hpp needs Rust 1.95 or later: see https://rustup.rs"
        want_program gcc cc
        want libc6-dev test -e /usr/include/stdio.h
        want "postgresql-server-dev-$major" has_postgres_file --includedir-server postgres.h
        want libclang-dev has_libclang
        ;;
    server)
        want "postgresql-$major" has_postgres_file --bindir initdb
        want_program python3
        ;;
    venv)
        want python3-venv python3 -c 'import ensurepip'
        ;;
    test)
        want_for venv
        want_program git
        want_program unzip
        want_program graphviz dot
        command -v chromium >/dev/null || want_program chromium-headless-shell
        want_program nodejs node
        want node-pg has_node_pg_or_npm
        if is_debians_server; then
            want "postgresql-$major-cron" has_postgres_file --pkglibdir pg_cron.so
        fi
        ;;
    bench)
        want_for venv
        if is_debians_server; then
            want "postgresql-$major-pgrouting" has_postgres_file --sharedir extension/pgrouting.control
        fi
        ;;
    package)
        if command -v dpkg >/dev/null; then want_program dpkg-dev dpkg-shlibdeps; fi
        if [[ -e .git ]]; then want_program git; fi
        want_program binutils strip
        ;;
    cargo-pgrx)
        want_program pkg-config
        want libssl-dev test -e /usr/include/openssl/ssl.h
        ;;
    lint)
        want_for venv
        want_program shellcheck
        ;;
    *) fail "provision.sh: unknown job $1" ;;
    esac
}

for job; do
    want_for "$job"
done
((${#missing[@]})) || exit 0

command -v apt-get >/dev/null || fail "Install your system's equivalents of: ${missing[*]}"
# Jobs of one make take turns.
exec {lock}<scripts/provision.sh
flock "$lock"
echo "Installing missing packages: ${missing[*]}"
# Neither upgrades nor needrestart may bounce a server that is already here.
apt=(env DEBIAN_FRONTEND=noninteractive NEEDRESTART_SUSPEND=1 apt-get -qq -o DPkg::Lock::Timeout=300)
as_root "${apt[@]}" update
as_root "${apt[@]}" install --yes --no-upgrade --no-install-recommends "${missing[@]}" >/dev/null
