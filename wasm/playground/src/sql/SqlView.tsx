import { signal } from "@preact/signals";
import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { ask } from "../engine/client.ts";
import type { Scene, Statement } from "../engine/types.ts";
import { perform } from "../state/actions.ts";
import { about, actor, liveSchema, selected } from "../state/store.ts";
import { CallText, Switch } from "../ui/parts.tsx";
import { count } from "../ui/words.ts";
import { inLines, Sql } from "./Sql.tsx";

/** In the order of the switch. The first that the engine has is the default. */
const DIALECT_NAMES = new Map([
  ["oracle", "Oracle"],
  ["postgres", "PostgreSQL"],
  ["sqlite", "SQLite"],
]);
const chosenDialect = signal("");
const subject = signal("call");

function Statements({ statements }: { statements: Statement[] }): VNode {
  return (
    <ol class="statements">
      {statements.map(({ text, binds }, index) => (
        <li key={index}>
          <Sql text={inLines(text)} />
          {binds.length > 0 && (
            <ol class="binds" aria-label="Bound values">
              {binds.map((value, place) => (
                <li key={place}>
                  <span class="tok-number">{place + 1}</span> = {value}
                </li>
              ))}
            </ol>
          )}
        </li>
      ))}
    </ol>
  );
}

function CallSql({ dialect }: { dialect: string }): VNode {
  const outcome = selected.value;
  if (!outcome) return <p class="empty">Make a call to see its SQL.</p>;
  const all = outcome.sql.filter((statement) => statement.dialect === dialect);
  // A write's few changes would be lost among the queries that plan it.
  const changes = all.filter(({ text }) => !/^SELECT\b/.test(text));
  const queries = changes.length > 0 ? all.filter((one) => !changes.includes(one)) : [];
  const none =
    outcome.intrinsic === "DBOPEN"
      ? "logs on, and reads the catalog."
      : "reads and changes no table.";
  return (
    <>
      <p>
        <CallText source={outcome.source} /> {all.length > 0 ? "becomes:" : none}
      </p>
      {queries.length > 0 && (
        <details>
          <summary>
            {count(queries.length, "query", "queries")} to check the change and find its place
          </summary>
          <Statements statements={queries} />
        </details>
      )}
      <Statements statements={changes.length > 0 ? changes : all} />
      {all.length > 0 && (
        <p class="faint">
          The library's own mapping code wrote these statements; the page keeps its data in memory
          and runs none of them. On a server, serial and chained reads also fetch ahead, so one
          query serves many calls; and a write adds locks and counts, and is sent in batches.
        </p>
      )}
    </>
  );
}

function Tables({ dialect, name }: { dialect: string; name: string }): VNode {
  const [script, setScript] = useState("");
  const [isWhole, setWhole] = useState(false);
  useEffect(
    () => perform(async () => setScript(await ask("ddl", actor.value, dialect))),
    [dialect, name, liveSchema.value],
  );
  const tables = script
    .split(/\n\s*\n/)
    .filter((part) => /^CREATE TABLE (?!"?OPENTURBO_)/m.test(part));
  const save = () => {
    const href = URL.createObjectURL(new Blob([script], { type: "text/plain" }));
    Object.assign(document.createElement("a"), {
      href,
      download: `${name}.${dialect}.sql`,
    }).click();
    URL.revokeObjectURL(href);
  };
  return (
    <>
      <p>
        A set is a table and an item a column. <code>IMAXSOFT13_SEQ_NO</code> is the record number,
        and each <code>IMAXSOFT13_PATH_nn</code> keeps one path's chains in order.
      </p>
      <div class="row">
        <button type="button" aria-pressed={isWhole} onClick={() => setWhole(!isWhole)}>
          Show indexes and triggers too
        </button>
        <button type="button" onClick={save}>
          Save the script
        </button>
      </div>
      {isWhole ? (
        <pre class="sql">{script}</pre>
      ) : (
        tables.map((table) => <Sql key={table} text={table} />)
      )}
    </>
  );
}

/** The tables that the schema maps to, and the statements that the selected call maps to. */
export function SqlView({ scene }: { scene: Scene }): VNode {
  const dialects = [...DIALECT_NAMES].filter(([name]) => about.value.dialects.includes(name));
  const dialect = chosenDialect.value || (dialects[0]?.[0] ?? "");
  const choose = (target: typeof subject) => (value: string) => {
    target.value = value;
  };
  const subjects: [string, string][] = [
    ["call", "This call"],
    ["tables", "The tables"],
  ];
  return (
    <div class="sql-view">
      <div class="row">
        <Switch
          label="Show the SQL of"
          options={subjects}
          value={subject.value}
          onChange={choose(subject)}
        />
        <span class="grow" />
        <Switch
          label="Dialect"
          options={dialects}
          value={dialect}
          onChange={choose(chosenDialect)}
        />
      </div>
      <section class="listing" tabIndex={0} aria-label="SQL">
        {subject.value === "call" ? (
          <CallSql dialect={dialect} />
        ) : (
          <Tables dialect={dialect} name={scene.outline.name} />
        )}
      </section>
    </div>
  );
}
