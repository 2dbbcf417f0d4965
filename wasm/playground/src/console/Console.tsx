import type { VNode } from "preact";
import { stop } from "../state/actions.ts";
import { actor, type Input, input, linesLeft, transcript } from "../state/store.ts";
import { UserSwitch } from "../ui/parts.tsx";
import { Tabs } from "../ui/Tabs.tsx";
import { count } from "../ui/words.ts";
import { CallForm } from "./CallForm.tsx";
import { Prompt } from "./Prompt.tsx";
import { ScriptPane } from "./ScriptPane.tsx";
import { Transcript } from "./Transcript.tsx";

const TABS: [Input, string][] = [
  ["console", "Console"],
  ["form", "Form"],
  ["script", "Script"],
];

function Running(): VNode | null {
  if (linesLeft.value === 0) return null;
  return (
    <div class="row bar running">
      <span class="grow">Running: {count(linesLeft.value, "line", "lines")} left</span>
      <button type="button" onClick={stop}>
        Stop
      </button>
    </div>
  );
}

export function Console(): VNode {
  return (
    <section class="card console" aria-label="Calls" data-input={input.value}>
      <Tabs label="Ways to make calls" current={input} tabs={TABS}>
        {input.value === "form" && <CallForm />}
        {input.value === "script" && <ScriptPane />}
        <Transcript lines={transcript.value} label="Calls so far" />
        <Running />
        {input.value === "console" && (
          <div class="row bar">
            <UserSwitch label="Call as user" />
            <Prompt user={actor.value} placeholder="A call, such as DBGET" />
          </div>
        )}
      </Tabs>
    </section>
  );
}
