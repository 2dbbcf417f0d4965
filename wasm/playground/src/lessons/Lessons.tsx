import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { advance, finished, leaveLesson, progress, startLesson } from "../state/lesson.ts";
import { USER_A, USER_B } from "../state/store.ts";
import { CallText, Prose, UserBadge } from "../ui/parts.tsx";
import { classes } from "../ui/words.ts";
import { LESSONS } from "./index.ts";
import type { Lesson } from "./types.ts";

function Contents(): VNode {
  return (
    <details class="card lessons" open>
      <summary>
        <h2>Lessons</h2>
        <span class="faint">New to IMAGE? Start with the first.</span>
      </summary>
      <ol class="contents">
        {LESSONS.map((lesson, index) => {
          const isDone = finished.value.includes(lesson.id);
          return (
            <li key={lesson.id}>
              <button type="button" class="quiet" onClick={() => startLesson(lesson)}>
                <span
                  class={classes("ordinal", isDone && "good")}
                  title={isDone ? "Finished" : undefined}
                >
                  {index + 1}
                </span>
                {lesson.title}
              </button>
            </li>
          );
        })}
      </ol>
    </details>
  );
}

function Page({
  lesson,
  index,
  hasRun,
}: {
  lesson: Lesson;
  index: number;
  hasRun: boolean;
}): VNode | null {
  const [button, text] = [useRef<HTMLButtonElement>(null), useRef<HTMLDivElement>(null)];
  useLayoutEffect(() => button.current?.focus({ preventScroll: true }), [lesson]);
  useLayoutEffect(
    () => text.current?.scrollTo({ top: hasRun ? text.current.scrollHeight : 0 }),
    [index, hasRun],
  );
  const step = lesson.steps[index];
  if (!step) return null;
  const number = LESSONS.indexOf(lesson) + 1;
  const next = LESSONS[number];
  const isOver = hasRun && index === lesson.steps.length - 1;
  let [action, onAction] = [hasRun ? "Next" : "Run", advance];
  if (isOver)
    [action, onAction] = next
      ? [`Next: ${next.title}`, () => startLesson(next)]
      : ["Finish", leaveLesson];
  return (
    <section class="card lessons lesson" aria-label="Lesson">
      <div class="row heading">
        <span class="ordinal">{number}</span>
        <h2 class="grow">{lesson.title}</h2>
        <button type="button" class="quiet" onClick={leaveLesson}>
          All lessons
        </button>
      </div>
      <div ref={text} class="text" aria-live="polite">
        <Prose text={step.before} />
        <ol class="planned">
          {step.calls.map((line, place) => (
            <li key={place}>
              <UserBadge name={line.startsWith(`${USER_B}:`) ? USER_B : USER_A} />
              <CallText source={line} />
            </li>
          ))}
        </ol>
        {hasRun && (
          <div class="noticed">
            <Prose text={step.after} />
          </div>
        )}
      </div>
      <div class="row bar">
        <progress
          max={lesson.steps.length}
          value={index + Number(hasRun)}
          aria-label="Steps done"
        />
        <span class="grow faint">
          {index + 1} of {lesson.steps.length}
        </span>
        <button
          type="button"
          disabled={index === 0 && !hasRun}
          onClick={() => startLesson(lesson, hasRun ? index : index - 1)}
        >
          Back
        </button>
        <button ref={button} type="button" class="primary" onClick={onAction}>
          {action}
        </button>
      </div>
    </section>
  );
}

export function Lessons(): VNode {
  return progress.value ? <Page {...progress.value} /> : <Contents />;
}
