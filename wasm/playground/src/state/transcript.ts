import { batch } from "@preact/signals";
import type { Outcome } from "../engine/types.ts";
import { type Line, selectedId, transcript } from "./store.ts";

const MOST_LINES = 300;
let lastId = 0;

function append(lines: Line[]): void {
  transcript.value = [...transcript.value, ...lines].slice(-MOST_LINES);
}

export function addOutcomes(outcomes: Outcome[]): void {
  if (outcomes.length === 0) return;
  batch(() => {
    append(outcomes.map((outcome) => ({ id: ++lastId, outcome })));
    selectedId.value = lastId;
  });
}

export function addNote(note: string, isFault = false): void {
  append([{ id: ++lastId, note, isFault }]);
}
