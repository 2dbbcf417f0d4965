// `for await` over a set, against better-sqlite3's `iterate` on the same rows; and the example
// service under load. The readers take turns, so compare only figures of one run.
//
//   npm ci && npm install --no-save better-sqlite3@12
//   node benches/node.mjs [--rows 200000] [--rounds 7] [--seconds 5] [--json]
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { Agent, request } from "node:http";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { monitorEventLoopDelay } from "node:perf_hooks";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { create, open } from "openturbo";

const CONNECTIONS = 64;
const ITEMS = ["ACCOUNT", "DAY", "ORDER-NO", "LINE-NO", "PRODUCT", "QUANTITY", "PRICE", "STATE"];

const { values: options } = parseArgs({
  options: {
    rows: { type: "string", default: "200000" },
    rounds: { type: "string", default: "7" },
    seconds: { type: "string", default: "5" },
    json: { type: "boolean", default: false },
  },
});
const rows = Number(options.rows);

setFlagsFromString("--expose-gc");
const collect = runInNewContext("gc");

/** @param {string} home */
async function build(home) {
  const text = `BEGIN DATABASE BENCH; PASSWORDS:
    ITEMS: ACCOUNT, I2; DAY, X8; ORDER-NO, Z8; LINE-NO, I1; PRODUCT, U8; QUANTITY, J2;
      PRICE, P8; STATE, U8;
    SETS: NAME: LINES, DETAIL; ENTRY: ${ITEMS}; CAPACITY: ${rows}; END.`;
  await create({ text }, { home });
  const db = await open("BENCH", { mode: 3, home });
  await db.transaction(async () => {
    for (let n = 0; n < rows; n++) {
      const day = `2024${String((n % 12) + 1).padStart(2, "0")}15`;
      const values = [n % 9973, day, n, n % 9, `P-${n % 997}`, n % 500, n % 99991, "SHIPPED"];
      await db
        .set("LINES")
        .put(Object.fromEntries(ITEMS.map((item, at) => [item, values[at] ?? 0])));
    }
  });
  await db.close();
}

/** @param {number[]} figures */
const median = (figures) => figures.toSorted((a, b) => a - b)[figures.length >> 1] ?? Number.NaN;

/** @param {() => number | Promise<number>} read */
async function timed(read) {
  const [began, before] = [performance.now(), process.cpuUsage()];
  const sum = await read();
  const { user, system } = process.cpuUsage(before);
  return { sum, rate: (rows * 1000) / (performance.now() - began), cpu: (user + system) / rows };
}

/** Null if it is not installed. @param {string} file */
function openRival(file) {
  try {
    return new (createRequire(import.meta.url)("better-sqlite3"))(file, { readonly: true });
  } catch (error) {
    if (/** @type {{ code?: string }} */ (error).code === "MODULE_NOT_FOUND") return null;
    throw error;
  }
}

/** @param {string} home */
async function iterate(home) {
  const db = await open("BENCH", { mode: 5, home });
  const rival = openRival(join(home, "BENCH.db"));
  const columns = ITEMS.map((item) => `"${item.replace("-", "_")}" AS "${item}"`);
  const statement = rival?.prepare(`SELECT ${columns} FROM LINES`);
  const ours = async () => {
    let sum = 0;
    for await (const line of db.set("LINES")) sum += Number(line.QUANTITY);
    return sum;
  };
  const theirs = () => {
    let sum = 0;
    for (const line of statement.iterate()) sum += Number(line.QUANTITY);
    return sum;
  };

  const rounds = [];
  for (let round = 0; round < Number(options.rounds); round++) {
    const [own, other] = [await timed(ours), rival && (await timed(theirs))];
    if (other && other.sum !== own.sum) throw new Error("the readers disagree");
    rounds.push({ own, other });
  }

  const delay = monitorEventLoopDelay({ resolution: 1 });
  delay.enable();
  for (let round = 0; round < Number(options.rounds); round++) await ours();
  delay.disable();

  const live = [];
  let count = 0;
  for await (const _ of db.set("LINES")) {
    if (++count % Math.ceil(rows / 10) !== 0) continue;
    collect();
    const { heapUsed, external } = process.memoryUsage();
    live.push((heapUsed + external) / 2 ** 20);
  }
  rival?.close();
  await db.close();
  return {
    "for await, rows a second": median(rounds.map(({ own }) => own.rate)),
    "for await, processor microseconds a row": median(rounds.map(({ own }) => own.cpu)),
    ...(rival && {
      "better-sqlite3, rows a second": median(rounds.map(({ other }) => other.rate)),
      "better-sqlite3, processor microseconds a row": median(rounds.map(({ other }) => other.cpu)),
      "ratio of rows a second": median(rounds.map(({ own, other }) => own.rate / other.rate)),
    }),
    "event-loop delay, 99th percentile, ms": delay.percentile(99) / 1e6,
    "live memory a tenth of the way, MiB": live.at(0),
    "live memory at the end, MiB": live.at(-1),
  };
}

/** Requests a second, from one client process. @param {string} url @param {() => string} path */
async function load(url, path) {
  const agent = new Agent({ keepAlive: true, maxSockets: CONNECTIONS });
  const began = performance.now();
  let answered = 0;
  const client = async () => {
    do {
      const [response] = await once(request(url + path(), { agent }).end(), "response");
      if (response.statusCode !== 200) throw new Error(`the service gave ${response.statusCode}`);
      await once(response.resume(), "end");
      answered++;
    } while (performance.now() - began < Number(options.seconds) * 1000);
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, client));
  agent.destroy();
  return (answered * 1000) / (performance.now() - began);
}

/** @param {string} home */
async function serve(home) {
  const program = fileURLToPath(new URL("../examples/node/service.mjs", import.meta.url));
  const service = spawn(process.execPath, [program, "--port", "0"], {
    env: { ...process.env, OPENTURBO_HOME: home },
    stdio: ["ignore", "pipe", "inherit"],
  });
  const ended = once(service, "exit");
  try {
    for await (const line of createInterface({ input: service.stdout })) {
      const url = line.replace("Listening on ", "");
      let turn = 0;
      const customer = () => `/customers/${1001 + (turn++ % 20)}`;
      return {
        "service, keyed reads a second": await load(url, customer),
        "service, chains a second": await load(url, () => `${customer()}/orders`),
      };
    }
    throw new Error("the service did not start");
  } finally {
    service.kill();
    await ended;
  }
}

const home = await mkdtemp(join(tmpdir(), "openturbo-"));
try {
  await build(home);
  const figures = { ...(await iterate(home)), ...(await serve(home)) };
  if (!("ratio of rows a second" in figures))
    console.error("better-sqlite3 is not installed, so the comparison is skipped.");
  if (options.json) console.log(JSON.stringify(figures));
  else {
    for (const [name, figure] of Object.entries(figures))
      console.log(name.padEnd(46), figure.toFixed(figure < 100 ? 2 : 0).padStart(10));
  }
} finally {
  await rm(home, { recursive: true });
}
