#!/usr/bin/env bash
# Puts node-postgres in target/node/node_modules: Debian's, or else npm's.
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

[[ ! -e target/node/node_modules/pg ]] || exit 0
rm -rf target/node
mkdir -p target/node
if [[ -e /usr/share/nodejs/pg ]]; then
    ln -s /usr/share/nodejs target/node/node_modules
else
    echo "Installing pg into target/node"
    npm install --prefix target/node --no-save --no-audit --no-fund --ignore-scripts \
        --loglevel=error pg@8.23.1
fi
