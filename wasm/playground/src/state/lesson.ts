// The lesson in progress.
import { signal } from "@preact/signals";
import type { Lesson, Step } from "../lessons/types.ts";
import { create, forgetChanges, look, perform, play } from "./actions.ts";
import { isTexts, kept } from "./kept.ts";
import { about, actor, input, ownSchema, transcript, view } from "./store.ts";
import { addNote } from "./transcript.ts";

export const progress = signal<{ lesson: Lesson; index: number; hasRun: boolean } | null>(null);
export const finished = kept("localStorage", "lessons", [], isTexts);

async function show({ show }: Step): Promise<void> {
  view.value = show.view ?? "sets";
  if (show.user) actor.value = show.user;
  await look(show.set);
}

async function runCalls({ calls }: Step): Promise<void> {
  const stop = await play(calls.join("\n"));
  if (stop) addNote(`${stop.cause}. Go back a step to put the lesson's database right.`, true);
}

/** Sets a lesson's database up as it is before one of its steps. */
export async function enter(lesson: Lesson, index = 0): Promise<void> {
  await create(lesson.schema ?? about.value.sample, lesson.setup);
  await play(lesson.setup);
  transcript.value = [];
  addNote(lesson.scene);
  for (const step of lesson.steps.slice(0, index)) await runCalls(step);
  const step = lesson.steps[index];
  forgetChanges();
  if (step) await show(step);
  input.value = "console";
  progress.value = { lesson, index, hasRun: false };
}

export const startLesson = (lesson: Lesson, index = 0): void => perform(() => enter(lesson, index));

/** Runs the step, or goes on to the next if it has run. */
export function advance(): void {
  perform(async () => {
    if (!progress.value) return;
    const { lesson, hasRun } = progress.value;
    const index = progress.value.index + Number(hasRun);
    const step = lesson.steps[index];
    if (!step) return;
    if (!hasRun) await runCalls(step);
    await show(step);
    progress.value = { lesson, index, hasRun: !hasRun };
    if (!hasRun && step === lesson.steps.at(-1)) {
      finished.value = [...new Set([...finished.value, lesson.id])];
    }
  });
}

export function leaveLesson(): void {
  perform(async () => {
    progress.value = null;
    view.value = "sets";
    await create(ownSchema.value);
  });
}
