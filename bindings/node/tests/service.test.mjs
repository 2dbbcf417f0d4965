import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { test } from "node:test";
import { folder, root } from "./support.mjs";

test("the example service", async (context) => {
  // On a loaded machine the usual limits would end a wait, or a connection just as it is reused.
  const options = ["--port=0", "--wait-ms=300000", "--idle-ms=300000"];
  const service = spawn(process.execPath, [`${root}examples/node/service.mjs`, ...options], {
    env: { ...process.env, OPENTURBO_HOME: folder() },
    stdio: ["ignore", "pipe", "inherit"],
  });
  context.after(() => service.kill());
  const ended = once(service, "exit");
  const lines = createInterface({ input: service.stdout })[Symbol.asyncIterator]();
  const [url] = /http:\/\/127\.0\.0\.1:\d+$/.exec((await lines.next()).value);

  const call = async (path, body, type = "application/json") => {
    const text = typeof body === "string" ? body : JSON.stringify(body);
    const post = { method: "POST", headers: { "content-type": type }, body: text };
    const response = await fetch(url + path, body === undefined ? {} : post);
    return { status: response.status, body: await response.json() };
  };
  const orders = "/customers/2001/orders";
  const bolts = { "PRODUCT-NO": "BOLT-M04", QUANTITY: 5 };
  const order = (number, ...lines) => ({ "ORDER-NO": number, "ORDER-DAY": "20250106", lines });

  await context.test("reads a key and a chain", async () => {
    assert.equal((await call("/customers/1001")).body.COMPANY, "Harbour Joinery");
    const { body } = await call("/customers/1001/orders");
    assert.deepEqual(new Set(body.map((line) => line["CUSTOMER-NO"])), new Set([1001]));
  });

  await context.test("adds a customer and an order once, however many ask at once", async () => {
    for (const [path, body] of [
      ["/customers", { "CUSTOMER-NO": 2001, COMPANY: "Quayside Rigging" }],
      [orders, order(1, bolts, bolts)],
    ]) {
      const answers = await Promise.all(Array.from({ length: 12 }, () => call(path, body)));
      assert.deepEqual(answers.map(({ status }) => status).sort(), [201, ...Array(11).fill(409)]);
    }
  });

  await context.test("refuses what is wrong, and keeps no part of it", async () => {
    for (const [status, cause, ...request] of [
      [404, /no customer 9/, "/customers/9"],
      [404, /no customer 9/, "/customers/9/orders"],
      [404, /no customer 9/, "/customers/9/orders", order(2, bolts)],
      [404, /no such page/, "/"],
      [405, /takes POST/, "/customers"],
      [400, /whole number/, "/customers/abc"],
      [400, /CUSTOMER-NO/, "/customers/99999999999"],
      [400, /JSON object/, "/customers", "{"],
      [400, /JSON object/, "/customers", "[]"],
      [400, /CUSTOMER-NO/, "/customers", {}],
      [400, /COLOUR/, "/customers", { "CUSTOMER-NO": 5, COLOUR: "red" }],
      [400, /COUNTRY/, "/customers", { "CUSTOMER-NO": 5, COUNTRY: "LONG" }],
      [400, /needs lines/, orders, order(2)],
      [400, /QUANTITY/, orders, order(2, bolts, null)],
      [400, /QUANTITY/, orders, order(2, bolts, { ...bolts, QUANTITY: 1.5 })],
      [400, /no product NONE/, orders, order(2, bolts, { ...bolts, "PRODUCT-NO": "NONE" })],
      [413, /over 65536/, "/customers", " ".repeat(70000)],
      [415, /application\/json/, "/customers", "{}", "text/plain"],
    ]) {
      const answer = await call(...request);
      assert.equal(answer.status, status, answer.body.error);
      assert.match(answer.body.error, cause);
    }
    const kept = (await call(orders)).body.map((line) => `${line["ORDER-NO"]}/${line["LINE-NO"]}`);
    assert.deepEqual(kept, ["1/1", "1/2"]);
  });

  service.kill();
  assert.deepEqual(await ended, [0, null]);
});
