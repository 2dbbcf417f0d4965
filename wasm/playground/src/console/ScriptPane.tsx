import { useComputed } from "@preact/signals";
import type { VNode } from "preact";
import { Editor } from "../editor/Editor.tsx";
import { SCRIPT } from "../editor/languages.ts";
import type { Fault } from "../engine/types.ts";
import { editScript, startScript, stepScript } from "../state/script.ts";
import { scriptPlace, scriptText } from "../state/store.ts";

export function ScriptPane(): VNode {
  const place = scriptPlace.value;
  const faults = useComputed((): Fault[] => {
    const stop = scriptPlace.value?.stop;
    if (!stop) return [];
    return [
      { severity: "error", line: stop.line, column: 1, width: 200, message: stop.cause, help: "" },
    ];
  });
  return (
    <div class="script">
      <Editor
        label="Call script"
        language={SCRIPT}
        text={scriptText.value}
        faults={faults.value}
        markedLine={place?.isPaused || place?.stop ? place.line : 0}
        onEdit={editScript}
        onRun={startScript}
      />
      <div class="row bar">
        <span class="grow faint">
          {place?.isPaused ? `Paused after line ${place.line}.` : "It starts on a fresh database."}
        </span>
        <button type="button" onClick={stepScript}>
          Step
        </button>
        <button type="button" class="primary" title="Ctrl+Enter" onClick={startScript}>
          {place?.isPaused ? "Continue" : "Run"}
        </button>
      </div>
    </div>
  );
}
