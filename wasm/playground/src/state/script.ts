// Running the text of the script editor.
import type { Progress } from "../engine/types.ts";
import { create, load, perform, runOn } from "./actions.ts";
import { liveSchema, scriptPlace, scriptText } from "./store.ts";
import { addNote } from "./transcript.ts";

/** Runs the script to its end, or for one line. Unless it is paused, it starts on a fresh database. */
export async function runScript(lines = Number.POSITIVE_INFINITY): Promise<void> {
  const text = scriptText.value;
  let progress: Progress | undefined;
  if (!scriptPlace.value?.isPaused) {
    await create(liveSchema.value, text);
    progress = await load(text);
  }
  if (!progress?.error) progress = await runOn(lines);
  const { outcomes, remaining, error } = progress;
  const line = error?.line ?? outcomes.findLast(({ timing }) => timing !== "resumed")?.line ?? 0;
  if (scriptText.value === text) scriptPlace.value = { line, isPaused: remaining > 0, stop: error };
  if (error) addNote(`Line ${error.line} of the script: ${error.cause}`, true);
}

export function editScript(text: string): void {
  scriptText.value = text;
  scriptPlace.value = null;
}

export const startScript = (): void => perform(() => runScript());
export const stepScript = (): void => perform(() => runScript(1));
