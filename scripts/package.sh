#!/usr/bin/env bash
# Makes a tarball, a Debian package and a source archive, in PACKAGE_DIR.
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

mkdir -p "$(package_dir)"
scripts/package-tarball.sh

if command -v dpkg >/dev/null; then
    scripts/package-debian.sh
else
    echo "Made no Debian package, which takes dpkg."
fi

if [[ -e .git ]]; then
    # PGXN wants one folder, named for the release, with META.json in it.
    name=hpp-$(extension_version)
    git archive --prefix "$name/" --output "$(package_dir)/$name.zip" HEAD
    echo "Made $(package_dir)/$name.zip, of the last commit."
else
    echo "Made no source archive, which takes a git checkout."
fi
