import assert from "node:assert/strict";
import { after, test } from "node:test";
import { deflateSync } from "node:zlib";
import { call, idle, openTab, press, shownResult, startBrowser, texts, write } from "./browser.js";
import { playLessons } from "./lessons.js";

const { visit, stop } = await startBrowser();
after(stop);
const onPage = (name, options, work) => test(name, () => visit(work, options));

const SHOP = `BEGIN DATABASE SHOP; PASSWORDS: ITEMS: PART, I2; NOTE, X60;
SETS: NAME: PARTS, MANUAL; ENTRY: PART(1); CAPACITY: 7;
NAME: MOVES, DETAIL; ENTRY: PART(PARTS), NOTE; CAPACITY: 200000;
END.`;
const packed = (text) => `#v1=${deflateSync(text).toString("base64url")}`;
const link = (schema, script = "") => ({ fragment: packed(JSON.stringify({ schema, script })) });
const lastLine = async (page) => (await texts(page, ".console .transcript > *")).at(-1);

async function follow(page, fragment) {
  const change = (hash) =>
    new Promise((resolve) => {
      addEventListener("hashchange", () => setTimeout(resolve), { once: true });
      location.hash = hash;
    });
  await page.evaluate(change, fragment);
  await idle(page);
}

playLessons(visit);

onPage("it opens on the sample, and shows a call's status, buffer and SQL", {}, async (page) => {
  const sets = await texts(page, ".set-choice .name");
  assert.deepEqual(sets, ["CUSTOMERS", "PRODUCTS", "DAYS", "ORDER-LINES", "STOCK-MOVES"]);
  await call(page, "DBGET CUSTOMERS 7 CUSTOMER-NO,COUNTRY; 1001");
  // 1001 is 4 * 211 + 157, and hexadecimal 3E9.
  assert.equal((await texts(page, ".halfword b")).join(" "), "0 3 0 157 0 1 0 0 0 0");
  assert.deepEqual(await texts(page, ".buffer li"), [
    "CUSTOMER-NO I2 1001 0000 03E9",
    "COUNTRY U2 GB 4742",
  ]);
  assert.match((await texts(page, ".slots .current"))[0], /^157 primary .* Harbour Joinery/);

  await openTab(page, "SQL");
  assert.match((await texts(page, ".statements"))[0], /^SELECT .* FROM \S*CUSTOMERS.* 1 = 1001$/);
  assert.deepEqual(await texts(page, '[aria-label=Dialect] [aria-pressed="true"]'), ["Oracle"]);
  await press(page, "The tables");
  await page.getByText(/CREATE TABLE \S*ORDER_LINES/).waitFor();

  await call(page, "DBGET CUSTOMERS 7 @; 5");
  // Access mode 1 * 4096 + DBGET's 405.
  assert.equal((await texts(page, ".halfword b")).join(" "), "17 – – – 0 4501 0 0 7 0");
  assert.match((await texts(page, ".remarks"))[0], /NO ENTRY WITH THE SPECIFIED KEY/);
});

onPage("the keyboard alone completes names, recalls lines and changes tabs", {}, async (page) => {
  const prompt = page.locator(".console").getByRole("combobox");
  await prompt.focus();
  for (const word of ["dbf", "ord", "1", "pro"]) {
    await page.keyboard.type(word);
    await page.keyboard.press("Tab");
  }
  const line = 'DBFIND ORDER-LINES 1 PRODUCT-NO "NONE"';
  await page.keyboard.type('"NONE"\n');
  await idle(page);
  assert.ok((await lastLine(page)).startsWith(`A ${line} 17`));
  await page.keyboard.press("ArrowUp");
  assert.equal(await prompt.inputValue(), line);

  await page.getByRole("tab", { name: "Sets" }).press("ArrowRight");
  await page.locator(".diagram .set").first().waitFor();
  assert.equal(await page.locator(".diagram .path").count(), 5);
});

onPage("the form makes calls, and users' text stays text", link(SHOP), async (page) => {
  const text = '<img src=x onerror="alert(1)"> \\ <b>';
  await openTab(page, "Form");
  await page.selectOption("[name=intrinsic]", "DBLOCK");
  await press(page, "Call");
  await page.selectOption("[name=intrinsic]", "DBPUT");
  await page.fill('[name="item PART"]', "3");
  await press(page, "Call");
  await page.selectOption("[name=set]", "MOVES");
  await page.fill('[name="item NOTE"]', text);
  await press(page, "Call");
  assert.equal((await shownResult(page)).NOTE, text);
  assert.equal((await texts(page, '.slots tr[data-record="1"] td')).at(-1), text);
  await openTab(page, "SQL");
  assert.ok((await texts(page, ".binds")).join().includes(`'${text}'`));
  await page.fill('[name="item PART"]', "<i>three");
  await press(page, "Call");
  assert.match(await lastLine(page), /<i>three.*PART/);
  assert.equal(await page.locator("main img, main i").count(), 0);
});

onPage(
  "a schema's error is marked in place; an edit keeps the sample; reset can be undone",
  {},
  async (page) => {
    await openTab(page, "Schema");
    const sample = await page.evaluate(() => JSON.parse(sessionStorage["openturbo.schema"]));
    await write(page, "Schema", SHOP.replace("PART(PARTS)", "PART(PARST)"));
    assert.equal(await page.locator(".cm-lintRange-error").first().innerText(), "PARST");
    assert.match((await texts(page, ".faults")).join(), /Line 3: .*PARTS/);
    assert.ok(await page.getByRole("button", { name: "Create database" }).isDisabled());

    await write(
      page,
      "Schema",
      sample.replace("ITEMS:", "ITEMS: PHONE, X12;").replace("  DISCOUNT;", "  DISCOUNT, PHONE;"),
    );
    await press(page, "Create database");
    const readPhone = async () => {
      await call(page, "DBGET CUSTOMERS 7 CITY,PHONE; 1001");
      const { condition, CITY } = await shownResult(page);
      return CITY ?? condition;
    };
    assert.equal(await readPhone(), "Aberdeen");
    await press(page, "Reset");
    assert.equal(await readPhone(), "-52");
    await press(page, "Undo");
    assert.equal(await readPhone(), "Aberdeen");
    await page.reload();
    await idle(page);
    assert.equal(await readPhone(), "Aberdeen");
  },
);

onPage(
  "a write waits behind the other user's transaction, and a cycle is refused",
  link(SHOP),
  async (page) => {
    await openTab(page, "Console");
    await openTab(page, "Users and locks");
    const as = async (user, ...lines) => {
      for (const line of lines)
        await call(page, line, page.getByRole("region", { name: `User ${user}` }));
    };
    await as("A", "DBLOCK PARTS 3", "DBPUT PARTS PART=1", "DBXBEGIN", "DBPUT PARTS PART=2");
    await as("B", "DBOPEN SHOP ; 1", "DBLOCK MOVES 3", "DBPUT MOVES PART=2");
    assert.deepEqual(await texts(page, ".queue li"), [
      "B DBPUT MOVES PART=2 waits for a transaction to end",
    ]);
    await as("B", "DBUNLOCK");
    assert.match(await lastLine(page), /still waiting/);
    await as("A", "DBXEND");
    assert.match(await lastLine(page), /^B DBPUT MOVES PART=2 0 after waiting · record 1/);

    await as("A", "DBXBEGIN", "DBPUT PARTS PART=3", "DBLOCK MOVES 3");
    await as("B", "DBPUT MOVES PART=1");
    assert.equal((await shownResult(page)).condition, "-7005");
    await as("B", "DBCLOSE 1");
    assert.deepEqual(await texts(page, ".held code"), ["PARTS", "MOVES"]);
  },
);

onPage("a link carries the schema and the calls", link(SHOP), async (page) => {
  await openTab(page, "Console");
  await call(page, "DBLOCK 1");
  await call(page, "DBPUT PARTS PART=4");
  await press(page, "Share");
  const field = page.getByRole("textbox", { name: "Link" });
  await page.waitForFunction((input) => input.value, await field.elementHandle());
  const { hash } = new URL(await field.inputValue());
  const replay = async (other) => {
    assert.deepEqual(await texts(other, ".set-choice button"), ["PARTS 0", "MOVES 0"]);
    await press(other, "Run");
    assert.deepEqual(await texts(other, ".set-choice button"), ["PARTS 1", "MOVES 0"]);
  };
  await visit(replay, { fragment: hash });
});

onPage("a bad link or script gives a message, and the page goes on working", {}, async (page) => {
  const links = [
    ["#v1=%%%", /damaged/],
    [packed(Buffer.alloc(40_000_000, " ")), /at most 256 KB/],
    [link(SHOP).fragment.slice(0, -20), /cut short/],
    ["#lesson=<b>", /no such lesson/],
    [packed("null"), /damaged/],
    ["#other", /did not make it/],
    [packed('{"schema":1,"script":[]}'), /damaged/],
    [`#v1=${"A".repeat(500_000)}`, /at most 256 KB/],
    [packed("[".repeat(200_000)), /damaged/],
    [link(`\0\ud800<script>${"(".repeat(100_000)}`).fragment, /schema has errors/],
  ];
  for (const [fragment, message] of links) {
    await follow(page, fragment);
    assert.match((await texts(page, ".notice.fault"))[0], message);
  }
  const scripts = [
    ["DBLOCK 1\nDBFETCH PARTS", /Line 2 .*DBFETCH is not an intrinsic/],
    ["repeat $i 1..2000000000\nend", /200000 lines/],
    ["DBLOCK 1\nDBPUT PARTS PART=99999999999", /Line 2 .*PART/],
    ['DBPUT PARTS PART="', /Line 1/],
    [`${"\n".repeat(100_000)}nonsense`, /Line 100001/],
  ];
  for (const [script, message] of scripts) {
    await follow(page, link(SHOP, script).fragment);
    await press(page, "Run");
    assert.match(await lastLine(page), message);
    await page.locator(".script .cm-lintRange-error").first().waitFor();
  }
  await openTab(page, "Console");
  await call(page, "DBGET PARTS 2");
  assert.equal((await shownResult(page)).condition, "11");
});

onPage(
  "an engine that hangs is replaced, and the user's texts are kept",
  link(SHOP, "DBLOCK 1"),
  async (page) => {
    await page.clock.install();
    // It hangs in place of its next answer.
    await page.workers()[0].evaluate(() => {
      self.postMessage = () => {
        for (;;);
      };
    });
    await page.getByRole("button", { name: "Run" }).click();
    await page.clock.fastForward(31_000);
    await idle(page);
    assert.match((await texts(page, ".notice.fault"))[0], /took too long.*started again/);
    await press(page, "Run");
    assert.match(await lastLine(page), /^A DBLOCK 1 0/);
  },
);

const THOUSANDS =
  'DBLOCK 1\nDBPUT PARTS PART=1\nrepeat $i 1..5000\nDBPUT MOVES @; 1 "move $i"\nend';

onPage(
  "thousands of entries are paged, and a script can be stopped or stepped",
  link(SHOP, THOUSANDS),
  async (page) => {
    await press(page, "Run");
    assert.deepEqual(await texts(page, ".set-choice button"), ["PARTS 1", "MOVES 5,000"]);
    assert.equal(await page.locator(".slots tbody tr").count(), 50);
    await page.getByRole("textbox", { name: "Go to record" }).fill("2345");
    await page.keyboard.press("Enter");
    await idle(page);
    assert.deepEqual(await texts(page, ".slots .sought"), ["2345 2344 2346 1 move 2345"]);

    // Each of these finds reads the whole set, so the script would take minutes.
    await write(
      page,
      "Call script",
      `${THOUSANDS}\nrepeat $i 1..20000\nDBFIND MOVES 88 PART "NOTE LIKE '%9%'"\nend`,
    );
    await page.getByRole("button", { name: "Run" }).click();
    await press(page, "Stop");
    assert.match(await lastLine(page), /^Stopped with [\d,]+ lines left/);
    await write(page, "Call script", "DBLOCK 1\nDBUNLOCK");
    await press(page, "Step");
    assert.match(await lastLine(page), /^A DBLOCK 1 0/);
    await press(page, "Continue");
    assert.match(await lastLine(page), /^A DBUNLOCK 0 locks 1/);
  },
);

const DARK_PHONE = { viewport: { width: 360, height: 740 }, colorScheme: "dark" };
const widthInOwnFonts = async () => {
  await Promise.all([...document.fonts].map((font) => font.load()));
  return document.documentElement.scrollWidth;
};

onPage(
  "nothing is wider than a phone, and the theme is the system's until it is switched",
  DARK_PHONE,
  async (page) => {
    for (const tab of ["Sets", "Schema", "Users and locks", "SQL", "Form", "Script"]) {
      await openTab(page, tab);
      assert.equal(await page.evaluate(widthInOwnFonts), 360, tab);
    }
    const isDark = () =>
      page.evaluate(() => /\((\d+)/.exec(getComputedStyle(document.body).backgroundColor)[1] < 128);
    assert.equal(await isDark(), true);
    await press(page, "Switch between light and dark");
    assert.equal(await isDark(), false);
  },
);
