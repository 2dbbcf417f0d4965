// Plays every lesson as a reader would, and compares the page with what the lesson says of it.
import assert from "node:assert/strict";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { idle, press, shownResult, texts } from "./browser.js";

const source = fileURLToPath(new URL("../playground/src/lessons/index.ts", import.meta.url));
const { outputFiles } = await build({
  entryPoints: [source],
  bundle: true,
  format: "esm",
  write: false,
});
const { LESSONS } = await import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);

/** A line's user, its call, and the results that follow its `=>`. */
function parse(line) {
  const [, user, source, expected = ""] = /^(b: )?(.*?)(?: => (.*))?$/.exec(line);
  const results = { condition: /^-?\d+/.exec(expected)?.[0] ?? "0" };
  for (const [, name, text, number] of expected.matchAll(/([\w-]+)=(?:"([^"]*)"|(\S+))/g)) {
    results[name] = text ?? number;
  }
  // The console masks passwords.
  return {
    user: user ? "B" : "A",
    source: source.replace(/^(DBOPEN \S+) \w+/, "$1 ********"),
    results,
  };
}

const records = (page, selector) =>
  page.locator(selector).evaluateAll((all) => all.map((element) => Number(element.dataset.record)));

const lockLines = async (page, list) =>
  (await texts(page, `${list} li`)).map((line) =>
    line.replace(/ (database|set|entries|waits for .*)$/, ""),
  );

async function checkView(page, { chain, freed, rows = {}, locks, queue, hidden, sql }) {
  if (chain) assert.deepEqual(await records(page, ".ribbon button.node"), chain);
  if (freed) assert.deepEqual(await records(page, ".delete-chain button"), freed);
  for (const [record, text] of Object.entries(rows)) {
    const [row] = await texts(page, `.slots tr[data-record="${record}"]`);
    assert.ok(row.includes(text), `record ${record} shows ${row}, not ${text}`);
  }
  if (locks) assert.deepEqual(await lockLines(page, ".held"), locks);
  if (queue) assert.deepEqual(await lockLines(page, ".queue"), queue);
  if (hidden)
    assert.deepEqual(
      await texts(page, ".slots th.barred"),
      hidden.map((name) => `${name} hidden`),
    );
  if (sql)
    assert.match((await texts(page, ".statements")).join(), new RegExp(`SELECT.*WHERE.*${sql}`));
}

/** Selects each new line of the console, and reads its result. A call that waited has two lines. */
async function checkCalls(page, from, pending, waiting) {
  const lines = page.locator(".console .call");
  for (const line of (await lines.all()).slice(from)) {
    const [user, source, verdict] = await line.evaluate((button) => {
      button.click();
      return [".user-badge", "code", ".verdict"].map(
        (part) => button.querySelector(part).textContent,
      );
    });
    const wanted = waiting.get(user) ?? pending.shift();
    assert.deepEqual([user, source], [wanted.user, wanted.source]);
    waiting.delete(user);
    if (verdict === "waiting") {
      waiting.set(user, wanted);
      continue;
    }
    const shown = await shownResult(page);
    const compared = Object.keys(wanted.results).map((name) => [name, shown[name]]);
    assert.deepEqual(Object.fromEntries(compared), wanted.results, source);
  }
  assert.deepEqual(pending, []);
}

export function playLessons(visit) {
  for (const [number, lesson] of LESSONS.entries()) {
    test(`lesson: ${lesson.title}`, () =>
      visit(async (page) => {
        await page.locator(".contents button").nth(number).click();
        const card = page.getByRole("region", { name: "Lesson" });
        const waiting = new Map();
        for (const [index, step] of lesson.steps.entries()) {
          if (index > 0) await press(page, "Next", card);
          await idle(page);
          const from = await page.locator(".console .call").count();
          await press(page, "Run", card);
          const [noticed] = await texts(page, ".noticed");
          assert.equal(noticed.replace(/[`*]/g, ""), step.after.replace(/[`*]/g, ""));
          await checkView(page, step.sees ?? {});
          await checkCalls(page, from, step.calls.map(parse), waiting);
          assert.deepEqual(await texts(page, ".mismatch, .fault"), []);
        }
        assert.equal(waiting.size, 0);
        await press(page, "All lessons");
        assert.deepEqual(await texts(page, ".ordinal.good"), [String(number + 1)]);
      }));
  }
}
