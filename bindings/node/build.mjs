// Builds the package into dist/: the native module with Cargo, and the rest with TypeScript.
//
//   node bindings/node/build.mjs [CARGO-OPTION...]
import { spawnSync } from "node:child_process";
import { copyFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const here = dirname(fileURLToPath(import.meta.url));

/** @param {string} program @param {string[]} parameters @param {"pipe" | 2} output */
function run(program, parameters, output) {
  const { error, status, stdout } = spawnSync(program, parameters, {
    cwd: here,
    encoding: "utf8",
    maxBuffer: 1 << 28,
    stdio: ["ignore", output, "inherit"],
  });
  if (error) {
    console.error(`Cannot run ${program}: ${error.message}`);
    console.error(
      "Building openturbo from source needs Rust (https://rustup.rs) and a C compiler.",
    );
  }
  if (status !== 0) process.exit(1);
  return stdout;
}

const chosen = ["--locked", "--package=openturbo-node", ...process.argv.slice(2)];
const format = "--message-format=json-render-diagnostics";
const messages = run("cargo", ["build", ...chosen, format], "pipe");
const built = messages
  .trim()
  .split("\n")
  .map((line) => JSON.parse(line))
  .findLast((message) => message.target?.name === "openturbo_node");

rmSync(join(here, "dist"), { recursive: true, force: true });
const typescript = dirname(createRequire(import.meta.url).resolve("typescript/package.json"));
run(process.execPath, [join(typescript, "bin/tsc"), "-p", here], 2);
const name = `openturbo.${process.platform}-${process.arch}.node`;
copyFileSync(built.filenames[0], join(here, "dist", name));
