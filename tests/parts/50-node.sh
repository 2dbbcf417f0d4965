# shellcheck shell=bash
need_packages build-essential
command -v npm >/dev/null || need_packages nodejs npm

# The package as its tarball has it, but from a debug build. tests/install/node.sh tries the tarball.
npm ci --ignore-scripts --no-audit --no-fund --silent
# The command reads the conformance scripts. Built together, the two share one build of the core.
node bindings/node/build.mjs --package=openturbo-cli
npm run --silent lint
with_servers npm test --silent
