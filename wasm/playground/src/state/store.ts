// What the page shows. actions.ts and lesson.ts change it.
import { computed, signal } from "@preact/signals";
import type { Outcome, Scene, Stop } from "../engine/types.ts";
import { isText, kept } from "./kept.ts";

/** The opens that the page calls user A and user B. A line without a name uses the first. */
export const USER_A = "db";
export const USER_B = "b";

export type View = "sets" | "schema" | "users" | "sql";
export type Input = "console" | "form" | "script";

/** A line of the transcript: a call, or the page's own words. */
export type Line = { id: number } & ({ outcome: Outcome } | { note: string; isFault: boolean });

export interface Notice {
  text: string;
  isFault?: boolean;
  undo?: () => void;
}

export const about = signal({ sample: "", dialects: [] as string[] });
export const view = signal<View>("sets");
export const input = signal<Input>("console");
export const notice = signal<Notice | null>(null);

/** The texts in the two editors. */
export const schemaText = kept("sessionStorage", "schema", "", isText);
export const scriptText = kept("sessionStorage", "script", "", isText);
/** The schema of the user's own database, to which the page returns after a lesson. */
export const ownSchema = kept("sessionStorage", "applied", "", isText);
/** The schema that the database was created from. */
export const liveSchema = signal("");
/** Everything that has run since then, as a script. */
export const played = signal<string[]>([]);

export const scene = signal<Scene | null>(null);
/** The records on the page that differ from when it was last shown. */
export const changed = signal<ReadonlySet<number>>(new Set());
/** The record that the user asked to see. */
export const sought = signal<number | undefined>(undefined);
/** The open that typed calls use, and through which the sets are seen. */
export const actor = signal(USER_A);

export const transcript = signal<Line[]>([]);
export const selectedId = signal(0);
export const selected = computed(() => {
  const line = transcript.value.find(({ id }) => id === selectedId.value);
  return line && "outcome" in line ? line.outcome : null;
});

/** How many pieces of work are under way or queued. */
export const busy = signal(0);
/** The lines left of a long script, while it runs. */
export const linesLeft = signal(0);
/** Where the script editor's text stands: the line that ran last, and why it stopped. */
export const scriptPlace = signal<{ line: number; isPaused: boolean; stop: Stop | null } | null>(
  null,
);

export function userLabel(name: string): string {
  return name === USER_A ? "A" : name === USER_B ? "B" : name;
}

/** A line as a script has it when `user` makes the call. */
export function lineFor(user: string, line: string): string {
  const isCall = /^\s*DB[A-Z]+(\s|$)/i.test(line);
  return user !== USER_A && isCall ? `${user}: ${line.trim()}` : line;
}
