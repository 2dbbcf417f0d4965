// The work that changes the database. One piece runs at a time, in the order it was asked for.
import { batch } from "@preact/signals";
import { ask, EngineLost } from "../engine/client.ts";
import type { Outcome, Progress, Scene, Stop } from "../engine/types.ts";
import { count, messageOf } from "../ui/words.ts";
import * as store from "./store.ts";
import { addNote, addOutcomes } from "./transcript.ts";

/** How long the worker should spend on one slice of a script, between which it can be stopped. */
const SLICE_MS = 60;
/** Slow lines may follow quick ones, and a slice of them must not look like an engine that hangs. */
const MOST_SLICE_LINES = 128;

let queue: Promise<void> = Promise.resolve();
let isStopping = false;
let shownSet = "";
/** Counts the times that lines have run. */
let round = 0;
/** For each set, what its records held when they were last on the page, and which were new then. */
const seen = new Map<
  string,
  { round: number; records: Map<number, string>; changed: Set<number> }
>();

/** Queues a piece of work. Whatever goes wrong becomes a message. */
export function perform(work: () => Promise<unknown>): void {
  store.busy.value += 1;
  queue = queue
    .then(work)
    .catch(recover)
    .then(() => {
      store.linesLeft.value = 0;
      store.busy.value -= 1;
    });
}

async function recover(error: unknown): Promise<void> {
  let text = messageOf(error);
  if (error instanceof EngineLost) {
    text = `The database engine stopped: ${text}.`;
    try {
      await create(store.liveSchema.value || store.about.value.sample);
      text += " It has started again with a fresh database. Your schema and script are kept.";
    } catch {
      text += " Reload the page to try again.";
    }
  }
  store.notice.value = { text, isFault: true };
}

/** Draws a set again. By default it is the same set, at the page where the user stands. */
export async function look(set = shownSet, around?: number): Promise<void> {
  const scene = await ask("scene", store.actor.value, set, around);
  shownSet = scene.set.name;
  batch(() => {
    store.changed.value = differences(scene);
    store.sought.value = around;
    store.scene.value = scene;
  });
}

function differences({ set, picture }: Scene): Set<number> {
  const before = seen.get(set.name);
  const records = new Map(picture.slots.map((slot) => [slot.record, String(slot.entry?.values)]));
  const differs = (record: number) =>
    (before?.records.get(record) ?? records.get(record)) !== records.get(record);
  const changed =
    before?.round === round ? before.changed : new Set([...records.keys()].filter(differs));
  seen.set(set.name, { round, records, changed });
  return changed;
}

/** What is in the database now is where the user starts from, so none of it counts as changed. */
export function forgetChanges(): void {
  seen.clear();
}

/** Makes a fresh database, and opens it for user A unless `script` is going to. */
export async function create(schema: string, script = ""): Promise<void> {
  const { loaded, refused } = await ask("create", schema);
  forgetChanges();
  batch(() => {
    store.liveSchema.value = schema;
    store.actor.value = store.USER_A;
    store.transcript.value = [];
    store.played.value = [];
    store.scriptPlace.value = null;
  });
  await look();
  const name = store.scene.value?.outline.name;
  const contents = loaded > 0 ? ` with ${count(loaded, "sample entry", "sample entries")}` : "";
  addNote(`Created ${name}${contents}.`);
  if (refused > 0)
    addNote(`${count(refused, "sample entry does", "sample entries do")} not fit this schema.`);
  const firstCall = /^[ \t]*(?:[\w-]+:[ \t]+)?(DB[A-Z]+)\s/im.exec(script)?.[1];
  if (firstCall?.toUpperCase() !== "DBOPEN") await play(`DBOPEN ${name} ; 1`);
}

/** Runs lines on the database as it is, and says why they stopped, if they did. */
export async function play(script: string): Promise<Stop | null> {
  const loaded = await load(script);
  return loaded.error ?? (await runOn(loaded.remaining)).error;
}

export async function load(script: string): Promise<Progress> {
  const loaded = await ask("load", script);
  batch(() => {
    store.scriptPlace.value = null;
    if (!loaded.error) store.played.value = [...store.played.value, script.trimEnd()];
  });
  return loaded;
}

/** Runs so many of the lines that are loaded. One line alone is always reported. */
export async function runOn(lines: number): Promise<Progress> {
  const total: Progress = {
    outcomes: [],
    skipped: 0,
    conditions: 0,
    remaining: lines,
    error: null,
  };
  let [left, slice] = [lines, 8];
  isStopping = false;
  round += 1;
  while (left > 0 && total.remaining > 0 && !isStopping) {
    const started = performance.now();
    const part = await ask("run", Math.min(left, slice), lines === 1);
    left -= slice;
    slice =
      performance.now() - started < SLICE_MS
        ? Math.min(slice * 2, MOST_SLICE_LINES)
        : Math.ceil(slice / 4);
    total.outcomes = [...total.outcomes, ...part.outcomes].slice(-200);
    total.skipped += part.skipped;
    total.conditions += part.conditions;
    [total.remaining, total.error] = [part.remaining, part.error];
    store.linesLeft.value = part.remaining > 100 ? part.remaining : 0;
  }
  if (total.skipped > 0) {
    const others =
      total.conditions > 0
        ? `${count(total.conditions)} gave a condition other than 0`
        : "all gave 0";
    addNote(`${count(total.skipped, "call is", "calls are")} not listed; ${others}.`);
  }
  addOutcomes(total.outcomes);
  if (isStopping) addNote(`Stopped with ${count(total.remaining, "line", "lines")} left.`);
  await follow(total.outcomes);
  return total;
}

export function stop(): void {
  isStopping = true;
}

/** Turns the picture to the user and the set of the last call. */
function follow(outcomes: Outcome[]): Promise<void> {
  const last = outcomes.findLast(({ user, timing }) => user && timing !== "resumed");
  if (last?.user) store.actor.value = last.user;
  const onSet = outcomes.findLast(({ set, user }) => set && user === store.actor.value);
  return look(onSet?.set ?? shownSet);
}

/** Runs what a user typed or chose. */
export function submit(user: string, line: string): void {
  perform(async () => {
    const stop = await play(store.lineFor(user, line));
    if (stop) addNote(`${line.trim().slice(0, 200)}\n${stop.cause}`, true);
  });
}

export function actAs(user: string): void {
  store.actor.value = user;
  perform(() => look());
}
