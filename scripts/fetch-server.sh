#!/usr/bin/env bash
# Installs conda-forge's build of a PostgreSQL version, to test on.
# Usage: fetch-server.sh MAJOR DIRECTORY
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

major=$1
directory=$(realpath --canonicalize-missing "$2")

[[ -e $directory/installed ]] && exit
command -v micromamba >/dev/null || fail "Testing on PostgreSQL $major takes micromamba, which is not on the path."

echo "Installing PostgreSQL $major into $2"
micromamba create --yes --quiet --prefix "$directory" --override-channels --channel conda-forge "postgresql=$major"
# The headers were configured for a glibc before 2.26, which folded xlocale.h into locale.h.
echo '#include <locale.h>' >"$directory/include/server/xlocale.h"
touch "$directory/installed"
