// Runs the conformance scripts through the package. The command reads them and checks the replies.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { createInterface } from "node:readline";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { BaseList, create, dberror, dbexplain, dbopen, purge } from "openturbo-wasm";

const root = fileURLToPath(new URL("../../", import.meta.url));
const command = `${process.env.CARGO_TARGET_DIR ?? `${root}target`}/debug/openturbo`;
const scripts = readdirSync(`${root}tests/conformance`).filter((name) => name.endsWith(".calls"));

const bytes = (hex = "") => Buffer.from(hex, "hex");
const hex = (array) => Buffer.from(array).toString("hex");

/** Performs the requests of `openturbo run --drive`. */
class Caller {
  opens = new Map();
  calls = 0;

  constructor(byteOrder) {
    this.byteOrder = byteOrder;
    this.suffix = byteOrder === "big" ? "BE" : "LE";
  }

  number(bits, value) {
    const written = Buffer.alloc(bits / 8);
    written[`writeInt${bits}${this.suffix}`](value);
    return hex(written);
  }

  async perform(request) {
    const { schema, name, settings, flags } = request;
    if (request.request === "create")
      return create(schema, { name, settings, flags }).then(() => ({}));
    if (request.request === "purge") return purge(request.name).then(() => ({}));
    if (request.intrinsic === "DBERROR") return { text: (await dberror(this.last)).text };
    if (request.intrinsic === "DBEXPLAIN") return { text: (await dbexplain(this.last)).text };
    this.calls += 1;
    const { status, buffer, base } = await this.call(request);
    this.last = status;
    return {
      status: status.halfwords.map((_, index) => status.element(index + 1)),
      buffer: buffer && hex(buffer),
      base,
    };
  }

  async call({ intrinsic, open, mode, room, textlen, settings, ...given }) {
    const names = [
      "base",
      "password",
      "dset",
      "qualifier",
      "item",
      "list",
      "buffer",
      "argument",
      "text",
    ];
    const { base, password, dset, qualifier, item, list, buffer, argument, text } =
      Object.fromEntries(names.map((name) => [name, bytes(given[name])]));
    const method = intrinsic.toLowerCase();
    if (open === null) {
      const ids = [];
      for (let at = 6; at < base.length; at += 2) ids.push(base[`readInt16${this.suffix}`](at));
      const bases = new BaseList(ids, base[`readUInt32${this.suffix}`]());
      return {
        ...(await bases[method](text, mode, textlen)),
        base: this.number(32, bases.transactionId | 0),
      };
    }
    if (intrinsic === "DBOPEN") {
      // A script's opens belong to one task.
      const { status, db } = await dbopen(base, password, mode, {
        byteOrder: this.byteOrder,
        settings,
        owner: this,
      });
      if (db) this.opens.set(open, db);
      return { status, base: db ? this.number(16, db.baseId) : undefined };
    }
    const parameters = {
      dbfind: [dset, mode, item, argument],
      dbget: [dset, mode, list, argument, room],
      dbput: [dset, mode, list, buffer],
      dbupdate: [dset, mode, list, buffer],
      dbdelete: [dset, mode],
      dbclose: [dset, mode],
      dbunlock: [dset, mode],
      dbinfo: [qualifier, mode, room],
      dbcontrol: [qualifier, mode],
      dblock: [qualifier, mode],
    };
    return this.opens.get(open)[method](...(parameters[method] ?? [text, mode, textlen]));
  }
}

for (const byteOrder of ["big", "little"]) {
  test(`the ${scripts.length} conformance scripts pass, ${byteOrder}-endian`, async (context) => {
    const files = scripts.map((name) => `tests/conformance/${name}`);
    const runner = spawn(command, ["run", "--drive", "--byte-order", byteOrder, ...files], {
      cwd: root,
    });
    const ended = once(runner, "close");
    let messages = "";
    runner.stderr.on("data", (text) => {
      messages += text;
    });
    const caller = new Caller(byteOrder);
    for await (const line of createInterface({ input: runner.stdout })) {
      const reply = await caller
        .perform(JSON.parse(line))
        .catch((error) => ({ error: String(error) }));
      runner.stdin.write(`${JSON.stringify(reply)}\n`);
    }
    assert.deepEqual(await ended, [0, null], messages);
    assert.ok(caller.calls > scripts.length);
    assert.doesNotMatch(messages, /[1-9]\d* skipped|^skip/im);
    context.diagnostic(`${caller.calls} calls. ${messages.trim()}`);
  });
}
