#!/usr/bin/env bash
# Puts the cargo-pgrx that matches our pgrx in target/tools, unless it is on the path already.
# Only the test of `cargo pgrx install` and `package` needs it.
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

version=$(sed -nE 's/^pgrx = "=(.*)"/\1/p' Cargo.toml)
PATH=$PWD/target/tools/bin:$PATH
[[ $(cargo-pgrx pgrx --version 2>/dev/null) != *" $version" ]] || exit 0

scripts/provision.sh cargo-pgrx
echo "Installing cargo-pgrx $version into target/tools"
CARGO_PROFILE_DEV_DEBUG=false cargo install --quiet --debug --locked --root target/tools "cargo-pgrx@$version"
