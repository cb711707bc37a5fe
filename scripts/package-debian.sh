#!/usr/bin/env bash
# Makes a Debian package of what build.sh made.
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"
umask 022

major=$(postgres_major)
name=postgresql-$major-hpp

work=$(mktemp --directory)
trap 'rm -rf "$work"' EXIT
tree=$work/tree
library=$tree$("$PG_CONFIG" --pkglibdir)/hpp.so

DESTDIR=$tree scripts/install.sh >/dev/null
strip --strip-unneeded "$library"
mkdir -p "$tree/usr/share/doc/$name"
licences >"$tree/usr/share/doc/$name/copyright"
cp -r README.md docs examples "$tree/usr/share/doc/$name"

# dpkg-shlibdeps insists on a source package around it, and warns of the server's own symbols.
mkdir "$work/debian" "$tree/DEBIAN"
touch "$work/debian/control"
libraries=$(cd "$work" && dpkg-shlibdeps --warnings=0 -O "$library")

cat >"$tree/DEBIAN/control" <<CONTROL
Package: $name
Version: $(extension_version)-1
Architecture: $(dpkg --print-architecture)
Maintainer: ${DEBFULLNAME:-The hpp project}${DEBEMAIL:+ <$DEBEMAIL>}
Installed-Size: $(du -sk "$tree" | cut -f1)
Depends: postgresql-$major, ${libraries#shlibs:Depends=}
Suggests: postgresql-$major-cron, graphviz
Section: database
Priority: optional
Description: heaviest simple paths of an edge table, for PostgreSQL $major
 SQL functions that find the exact top k paths of a given length in a weighted
 graph, find communities around them, and draw them.
CONTROL

dpkg-deb --root-owner-group --build "$tree" "$(package_dir)"
