import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Outcome } from "../engine/types.ts";
import { Verdict } from "../result/Verdict.tsx";
import { progress } from "../state/lesson.ts";
import { type Line, selectedId } from "../state/store.ts";
import { CallText, UserBadge } from "../ui/parts.tsx";
import { classes } from "../ui/words.ts";

/** The fields that are worth a glance in a list of calls. */
const BRIEF = ["class", "record", "count", "first", "last", "locks"];

function gist({ condition, status, buffer, message, intrinsic, timing }: Outcome): string {
  if (timing === "waiting") return "The call has not returned.";
  if (condition !== 0) return message ?? "";
  const fields = status.filter(
    ({ name, value }) => BRIEF.includes(name) && (value || name === "class"),
  );
  const values = intrinsic === "DBGET" ? buffer.map(({ value }) => value) : [];
  const parts = [...fields.map(({ label, value }) => `${label.toLowerCase()} ${value}`), ...values];
  return [...(timing === "resumed" ? ["after waiting"] : []), ...parts].join(" · ");
}

function Call({ id, outcome }: { id: number; outcome: Outcome }): VNode {
  const select = () => {
    selectedId.value = id;
  };
  const isSelected = id === selectedId.value;
  return (
    <button
      type="button"
      class="call"
      aria-pressed={isSelected}
      tabIndex={isSelected ? 0 : -1}
      onClick={select}
    >
      {outcome.user ? <UserBadge name={outcome.user} /> : <span />}
      <CallText source={outcome.source} />
      <Verdict outcome={outcome} />
      <span class="gist">{outcome.text ?? gist(outcome)}</span>
      {outcome.mismatches.map(({ what, expected, actual }) => (
        <span key={what} class="mismatch">
          {progress.value ? "The lesson" : "The script"} expected {what} {expected}, and got{" "}
          {actual}.
        </span>
      ))}
    </button>
  );
}

/** The up and down arrows go from call to call, so that Tab need not. */
function onKeyDown(event: KeyboardEvent): void {
  const step = event.key === "ArrowUp" ? -1 : event.key === "ArrowDown" ? 1 : 0;
  const calls = [...(event.currentTarget as HTMLElement).querySelectorAll("button")];
  const next = calls[calls.indexOf(event.target as HTMLButtonElement) + step];
  if (!step || !next) return;
  event.preventDefault();
  next.focus();
  next.click();
}

export function Transcript({ lines, label }: { lines: Line[]; label: string }): VNode {
  const list = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const element = list.current;
    if (!element) return;
    const toEnd = () => element.scrollTo({ top: element.scrollHeight });
    const resizes = new ResizeObserver(toEnd);
    resizes.observe(element);
    toEnd();
    return () => resizes.disconnect();
  }, [lines.at(-1)?.id]);
  return (
    <div ref={list} class="transcript" role="log" aria-label={label} onKeyDown={onKeyDown}>
      {lines.map((line) =>
        "outcome" in line ? (
          <Call key={line.id} id={line.id} outcome={line.outcome} />
        ) : (
          <p key={line.id} class={classes("note", line.isFault && "fault")}>
            {line.note}
          </p>
        ),
      )}
    </div>
  );
}
