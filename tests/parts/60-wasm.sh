# shellcheck shell=bash
need_packages build-essential chromium
command -v npm >/dev/null || need_packages nodejs npm
wasm/build
# The command reads the conformance scripts, and the package makes their calls.
cargo build --locked --bin openturbo
cd wasm || exit
npm run --silent lint
npm test --silent
