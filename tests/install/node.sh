#!/usr/bin/env bash
# Installs the Node package in two ways, each in an empty folder outside the checkout, and runs the
# example there. Each is a release build, so ./test leaves this out.
#
#   tests/install/node.sh [pack] [git]
#
# The git install takes what is committed. Set CARGO_TARGET_DIR to let the builds share their work.
set -euo pipefail
repository=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
unset NODE_PATH OPENTURBO_HOME
export npm_config_audit=false npm_config_fund=false

ways=("$@")
[ $# -gt 0 ] || ways=(pack git)
for way in "${ways[@]}"; do
    echo "==== $way"
    case $way in
    pack)
        (cd "$repository" && npm ci --ignore-scripts && npm pack --pack-destination "$scratch")
        source=$(echo "$scratch"/openturbo-*.tgz)
        ;;
    git)
        source=git+file://$repository
        ;;
    *)
        echo "The ways are pack and git, not $way" >&2
        exit 2
        ;;
    esac
    mkdir "$scratch/$way"
    cd "$scratch/$way"
    npm install --prefix . "$source"
    ls node_modules/openturbo/bindings/node/dist/index.d.ts
    cp "$repository/examples/node/depot.mjs" .
    node depot.mjs | grep "Harbour Joinery"
    node -e 'require("openturbo").createSample({ store: "memory:" }).then(console.log)' | grep DEPOT
done
echo "Installed and ran: ${ways[*]}"
