import type { SetKind } from "../engine/types.ts";

export const KIND_NAMES: Record<SetKind, string> = {
  manual: "manual master",
  automatic: "automatic master",
  detail: "detail",
};

/** A number with its thousands marked, and the words that suit it. */
export function count(number: number, one = "", many = one): string {
  return `${number.toLocaleString("en")} ${number === 1 ? one : many}`.trimEnd();
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The class names among these that are not false. */
export function classes(...names: (string | false | null | undefined)[]): string {
  return names.filter(Boolean).join(" ");
}
