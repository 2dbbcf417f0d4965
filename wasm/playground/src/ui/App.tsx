import type { VNode } from "preact";
import { Console } from "../console/Console.tsx";
import { Lessons } from "../lessons/Lessons.tsx";
import { Result } from "../result/Result.tsx";
import { SchemaView } from "../schema/SchemaView.tsx";
import { SetsView } from "../sets/SetsView.tsx";
import { SqlView } from "../sql/SqlView.tsx";
import { busy, notice, scene, type View, view } from "../state/store.ts";
import { UsersView } from "../users/UsersView.tsx";
import { Header } from "./Header.tsx";
import { Tabs } from "./Tabs.tsx";
import { classes } from "./words.ts";

const VIEWS = { sets: SetsView, schema: SchemaView, users: UsersView, sql: SqlView };

function NoticeBar(): VNode {
  const shown = notice.value;
  const dismiss = () => {
    notice.value = null;
  };
  return (
    <div class="notices" role="status">
      {shown && (
        <div class={classes("notice", shown.isFault && "fault")}>
          <span>{shown.text}</span>
          {shown.undo && (
            <button type="button" onClick={shown.undo}>
              Undo
            </button>
          )}
          <button type="button" class="quiet" aria-label="Dismiss" onClick={dismiss}>
            ×
          </button>
        </div>
      )}
    </div>
  );
}

const PARTS = { Lessons: ".lessons", Calls: ".console", Result: ".result", Database: ".views" };

/** On a phone the parts of the page are screens apart. */
function Jumps(): VNode {
  return (
    <nav class="jumps" aria-label="Parts of the page">
      {Object.entries(PARTS).map(([title, part]) => (
        <button
          key={part}
          type="button"
          class="quiet"
          onClick={() => document.querySelector(part)?.scrollIntoView()}
        >
          {title}
        </button>
      ))}
    </nav>
  );
}

export function App(): VNode {
  const now = scene.value;
  const Shown = VIEWS[view.value];
  const waiting = now?.users.filter(({ waitingIn }) => waitingIn).length ?? 0;
  const users = (
    <>Users and locks {waiting > 0 && <span class="pill waiting">{waiting} waiting</span>}</>
  );
  const tabs: [View, VNode | string][] = [
    ["sets", "Sets"],
    ["schema", "Schema"],
    ["users", users],
    ["sql", "SQL"],
  ];
  return (
    <>
      <Header />
      <NoticeBar />
      <main data-busy={busy.value > 0 || !now}>
        {now ? (
          <>
            <div class="column doing">
              <Lessons />
              <Console />
            </div>
            <div class="column seeing">
              <Result />
              <section class="card views" aria-label="The database">
                <Tabs label="Views of the database" current={view} tabs={tabs}>
                  <Shown scene={now} />
                </Tabs>
              </section>
            </div>
          </>
        ) : (
          <p class="empty">{busy.value > 0 && "Starting the database…"}</p>
        )}
      </main>
      <Jumps />
    </>
  );
}
