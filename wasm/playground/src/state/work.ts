// The user's own schema and script: starting up, following a link, applying and resetting.
import { ask } from "../engine/client.ts";
import { LESSONS } from "../lessons/index.ts";
import { messageOf } from "../ui/words.ts";
import { create, perform, play } from "./actions.ts";
import { enter, progress } from "./lesson.ts";
import { fromFragment, type Work } from "./link.ts";
import { about, input, notice, ownSchema, schemaText, scriptText, view } from "./store.ts";

const WELCOME = `# The first order lines of customer 1001.
DBOPEN DEPOT ; 1
DBFIND ORDER-LINES 1 CUSTOMER-NO 1001
DBGET ORDER-LINES 5 PRODUCT-NO,QUANTITY,UNIT-PRICE;
DBGET ORDER-LINES 5 *;
`;

const isSound = async (schema: string): Promise<boolean> =>
  (await ask("check", schema)).outline !== null;

async function makeOwn(schema: string, script = ""): Promise<void> {
  await create(schema, script);
  ownSchema.value = schema;
  progress.value = null;
}

async function welcome(): Promise<void> {
  await makeOwn(about.value.sample, WELCOME);
  await play(WELCOME);
}

/** Puts other texts in the editors, and gives a way to get the old ones back. */
function replaceTexts({ schema, script }: Work): () => void {
  const [oldSchema, oldScript, oldOwn] = [schemaText.value, scriptText.value, ownSchema.value];
  [schemaText.value, scriptText.value] = [schema, script];
  return () =>
    perform(async () => {
      notice.value = null;
      [schemaText.value, scriptText.value] = [oldSchema, oldScript];
      await makeOwn(oldOwn);
    });
}

/** A link's script is shown and not run: the reader decides. */
async function followLink(fragment: string): Promise<void> {
  if (fragment.startsWith("#lesson=")) {
    const lesson = LESSONS.find(({ id }) => fragment === `#lesson=${id}`);
    if (!lesson) throw new Error("there is no such lesson");
    return enter(lesson);
  }
  const work = await fromFragment(fragment);
  const undo = replaceTexts(work);
  input.value = "script";
  if (await isSound(work.schema)) {
    await makeOwn(work.schema);
    notice.value = {
      text: "The link's schema and script are loaded. Press Run to play the script.",
      undo,
    };
  } else {
    progress.value = null;
    view.value = "schema";
    notice.value = {
      text: "The link's schema has errors. They are marked in the editor.",
      isFault: true,
      undo,
    };
  }
}

/** Acts on the address's fragment, and takes it away so that a reload keeps later edits. */
export function openAddress(): void {
  const fragment = location.hash;
  if (fragment.length < 2) return;
  history.replaceState(null, "", location.pathname + location.search);
  perform(() =>
    followLink(fragment).catch((error: unknown) => {
      notice.value = { text: `The link cannot be opened: ${messageOf(error)}.`, isFault: true };
    }),
  );
}

export function startUp(): void {
  perform(async () => {
    about.value = await ask("about");
    const { sample } = about.value;
    if (!ownSchema.value) replaceTexts({ schema: sample, script: WELCOME });
    if (ownSchema.value !== sample && (await isSound(ownSchema.value)))
      await makeOwn(ownSchema.value);
    else await welcome();
  });
  openAddress();
}

export function applySchema(): void {
  perform(async () => {
    await makeOwn(schemaText.value);
    notice.value = null;
  });
}

/** Takes a lesson's schema into the editor. */
export function adoptSchema(schema: string): void {
  const undo = replaceTexts({ schema, script: scriptText.value });
  perform(async () => {
    await makeOwn(schema);
    notice.value = { text: "The lesson's schema is now yours to edit.", undo };
  });
}

export function reset(): void {
  const { sample } = about.value;
  const isEdited = schemaText.value !== sample || scriptText.value !== WELCOME;
  const undo = replaceTexts({ schema: sample, script: WELCOME });
  perform(async () => {
    await welcome();
    [view.value, input.value] = ["sets", "console"];
    notice.value = { text: "The sample database is back as it was.", ...(isEdited && { undo }) };
  });
}
