#!/usr/bin/env bash
# Makes a tarball of what build.sh made, which installs wherever a server keeps its files.
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

major=$(postgres_major)
name=hpp-$(extension_version)-pg$major-linux-$(uname --machine)

work=$(mktemp --directory)
trap 'rm -rf "$work"' EXIT
tree=$work/$name

mkdir -p "$tree/pg$major"
cp "$(build_dir)"/hpp* "$tree/pg$major"
strip --strip-unneeded "$tree/pg$major/hpp.so"
cp scripts/install-from-tarball.sh "$tree/install.sh"
licences >"$tree/LICENSE"
cp -r README.md docs examples "$tree"

tar --create --gzip --owner=0 --group=0 --mode=u=rwX,go=rX --exclude=__pycache__ \
    --file "$(package_dir)/$name.tar.gz" --directory "$work" "$name"
echo "Made $(package_dir)/$name.tar.gz."
