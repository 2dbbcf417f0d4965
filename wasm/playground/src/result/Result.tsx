import type { VNode } from "preact";
import type { BufferItem, Outcome, StatusField } from "../engine/types.ts";
import { scene, selected, userLabel } from "../state/store.ts";
import { UserBadge } from "../ui/parts.tsx";
import { classes, count } from "../ui/words.ts";
import { toneOf } from "./Verdict.tsx";

/** The call as a program writes it, with HP's parameters. */
function Signature({ outcome: { intrinsic, parameters, source } }: { outcome: Outcome }): VNode {
  if (!intrinsic) return <code class="signature">{source}</code>;
  return (
    <code class="signature">
      <b>{intrinsic}</b>(
      {parameters.map(([name, value], index) => (
        <span key={name}>
          {index > 0 && ", "}
          <span class={value ? "given" : "faint"} title={name}>
            {value || name}
          </span>
        </span>
      ))}
      )
    </code>
  );
}

function Field({ field, tone }: { field: StatusField; tone: string }): VNode {
  const { first, halfwords, value, name, label, meaning } = field;
  return (
    <li
      class={classes("field", halfwords.length > 1 && "wide", !name && "idle", first === 1 && tone)}
      data-field={name}
    >
      <span class="halfwords">
        {halfwords.map((halfword, index) => (
          <span key={first + index} class="halfword">
            <small>{first + index}</small>
            <b>{halfword ?? "–"}</b>
          </span>
        ))}
      </span>
      <span class="label">
        {label}
        {halfwords.length > 1 && value !== halfwords[1] && <> = {value}</>}
      </span>
      <span class="meaning">{meaning}</span>
    </li>
  );
}

function Buffer({ items }: { items: BufferItem[] }): VNode {
  const size = items.reduce((sum, { bytes }) => sum + bytes.length / 2, 0);
  return (
    <div class="part">
      <h3>
        Buffer <span>{count(size, "byte", "bytes")}</span>
      </h3>
      <ol class="buffer" tabIndex={0} aria-label="The buffer's items">
        {items.map(({ name, format, value, bytes }) => (
          <li key={name} data-item={name}>
            <span class="label">
              {name} <span class="faint">{format}</span>
            </span>
            <b class="value">{value || " "}</b>
            <span class="bytes">{bytes.replace(/.{4}(?!$)/g, "$& ")}</span>
          </li>
        ))}
      </ol>
    </div>
  );
}

/** The library's words on a condition, with the page's names for the opens that it numbers. */
function sentence(cause: string): string {
  const named = cause.replace(/\bopen (\d+)/g, (words, digits: string) => {
    const user = scene.value?.users.find(({ number }) => number === Number(digits));
    return user ? `user ${userLabel(user.name)}` : words;
  });
  return `${named.charAt(0).toUpperCase()}${named.slice(1)}.`;
}

function Remarks({ outcome }: { outcome: Outcome }): VNode | null {
  const { timing, condition, message, cause, advice, text } = outcome;
  if (text) return <pre class="remarks">{text.trim()}</pre>;
  if (timing === "waiting") {
    return (
      <p class="remarks waiting">
        <b>This call is waiting.</b> Its program stands still, and has no status yet. The call
        returns when the other user makes way.
      </p>
    );
  }
  if (!condition) return null;
  const reason = cause && !message?.includes(cause) && sentence(cause);
  return (
    <p class={`remarks ${toneOf(outcome)}`}>
      <b class="mono">{message}</b> {reason} {advice}
    </p>
  );
}

/** The status array and the buffer of the selected call. */
export function Result(): VNode {
  const outcome = selected.value;
  return (
    <section class="card result" aria-label="The call's result">
      {outcome ? (
        <>
          <h2 class="row">
            {outcome.user && <UserBadge name={outcome.user} />}
            <Signature outcome={outcome} />
          </h2>
          {outcome.status.length > 0 && (
            <div class="part">
              <h3>
                Status <span>10 halfwords</span>
              </h3>
              <ol class="status" aria-label="The status array">
                {outcome.status.map((field) => (
                  <Field key={field.first} field={field} tone={toneOf(outcome)} />
                ))}
              </ol>
            </div>
          )}
          <Remarks outcome={outcome} />
          {outcome.buffer.length > 0 && !outcome.condition && <Buffer items={outcome.buffer} />}
        </>
      ) : (
        <p class="empty">
          After each call, its ten status halfwords and its buffer are shown here.
        </p>
      )}
    </section>
  );
}
