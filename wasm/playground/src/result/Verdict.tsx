import type { VNode } from "preact";
import type { Outcome } from "../engine/types.ts";

export function toneOf({ condition, timing }: Outcome): string {
  if (timing === "waiting") return "waiting";
  return !condition ? "good" : condition > 0 ? "exception" : "error";
}

/** A call's condition, in the colour of its kind. */
export function Verdict({ outcome }: { outcome: Outcome }): VNode {
  const text = outcome.timing === "waiting" ? "waiting" : (outcome.condition ?? "done");
  return <span class={`pill verdict ${toneOf(outcome)}`}>{text}</span>;
}
