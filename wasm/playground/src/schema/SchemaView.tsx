import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Editor } from "../editor/Editor.tsx";
import { SCHEMA } from "../editor/languages.ts";
import { ask } from "../engine/client.ts";
import type { Fault, Scene } from "../engine/types.ts";
import { perform } from "../state/actions.ts";
import { progress } from "../state/lesson.ts";
import { liveSchema, schemaText } from "../state/store.ts";
import { adoptSchema, applySchema } from "../state/work.ts";
import { classes, count } from "../ui/words.ts";
import { Diagram } from "./Diagram.tsx";

const TYPING_PAUSE_MS = 200;

function edit(text: string): void {
  schemaText.value = text;
}

export function SchemaView({ scene }: { scene: Scene }): VNode {
  const isLesson = progress.value !== null;
  const text = isLesson ? liveSchema.value : schemaText.value;
  // While there are errors, the diagram stays as it was at the last text without any.
  const [checked, setChecked] = useState({
    text: "",
    faults: [] as Fault[],
    outline: scene.outline,
  });
  const [visited, setVisited] = useState<{ fault: Fault } | null>(null);
  useEffect(() => {
    const check = async () => {
      const { diagnostics, outline } = await ask("check", text);
      setChecked((old) => ({ text, faults: diagnostics, outline: outline ?? old.outline }));
    };
    const timer = setTimeout(perform, TYPING_PAUSE_MS, check);
    return () => clearTimeout(timer);
  }, [text]);

  const errors = checked.faults.filter(({ severity }) => severity === "error").length;
  const canApply = !isLesson && errors === 0 && checked.text === text;
  let state =
    text === liveSchema.value ? "The database has this schema." : "Edited, and not yet in use.";
  if (errors > 0) state = count(errors, "error", "errors");
  return (
    <div class="schema">
      <div class="source">
        <Editor
          label="Schema"
          language={SCHEMA}
          text={text}
          faults={checked.faults}
          visited={visited}
          isReadOnly={isLesson}
          onEdit={edit}
          onRun={() => canApply && applySchema()}
        />
        <ul class="faults" aria-label="Errors and warnings">
          {checked.faults.map((fault, index) => (
            <li key={index}>
              <button type="button" class={fault.severity} onClick={() => setVisited({ fault })}>
                <b>
                  Line {fault.line}: {fault.message}
                </b>{" "}
                {fault.help}
              </button>
            </li>
          ))}
        </ul>
        <div class="row bar">
          <span class={classes("grow", errors > 0 ? "wrong" : "faint")} role="status">
            {isLesson ? "The lesson's schema, for reading." : state}
          </span>
          {isLesson ? (
            <button type="button" onClick={() => adoptSchema(text)}>
              Edit a copy
            </button>
          ) : (
            <button
              type="button"
              class="primary"
              title="Ctrl+Enter"
              disabled={!canApply}
              onClick={applySchema}
            >
              Create database
            </button>
          )}
        </div>
      </div>
      <Diagram outline={isLesson ? scene.outline : checked.outline} isStale={errors > 0} />
    </div>
  );
}
