// Small pieces that several panels use.
import type { VNode } from "preact";
import type { SetKind } from "../engine/types.ts";
import { actAs } from "../state/actions.ts";
import { actor, scene, USER_A, USER_B, userLabel } from "../state/store.ts";
import { KIND_NAMES } from "./words.ts";

/** The shapes of IMAGE's own diagrams: a triangle for a master, a trapezoid for a detail. */
export const SHAPES: Record<SetKind, string> = {
  manual: "M1.5 2.5h13L8 14z",
  automatic: "M1.5 2.5h13L8 14z",
  detail: "M1 3.5h14l-3 9H4z",
};

export function KindIcon({ kind }: { kind: SetKind }): VNode {
  return (
    <svg class="icon" viewBox="0 0 16 16" role="img" aria-label={KIND_NAMES[kind]}>
      <path class={`shape ${kind}`} d={SHAPES[kind]} />
    </svg>
  );
}

export function UserBadge({ name }: { name: string }): VNode {
  return (
    <span
      class="user-badge"
      data-user={name === USER_A ? "a" : "b"}
      title={`User ${userLabel(name)}`}
    >
      {userLabel(name)}
    </span>
  );
}

/** Users A and B, and any other opens that a script has made. */
export function userNames(): string[] {
  const open = scene.value?.users.map(({ name }) => name) ?? [];
  const names = new Set([...open, actor.value]);
  for (const name of [USER_A, USER_B]) if (names.size < 2) names.add(name);
  const rank = (name: string) => [USER_B, USER_A].indexOf(name);
  return [...names].sort((one, other) => rank(other) - rank(one));
}

interface SwitchProps {
  label: string;
  options: [value: string, title: string][];
  value: string;
  onChange: (value: string) => void;
}

export function Switch({ label, options, value, onChange }: SwitchProps): VNode {
  return (
    <fieldset class="switch" aria-label={label}>
      {options.map(([option, title]) => (
        <button
          key={option}
          type="button"
          aria-pressed={option === value}
          onClick={() => onChange(option)}
        >
          {title}
        </button>
      ))}
    </fieldset>
  );
}

export function UserSwitch({ label }: { label: string }): VNode {
  const options = userNames().map((name): [string, string] => [name, userLabel(name)]);
  return <Switch label={label} options={options} value={actor.value} onChange={actAs} />;
}

/** A sentence in which `backquotes` mark code and *stars* a new term. */
export function Prose({ text }: { text: string }): VNode {
  const parts = text.split(/(`[^`]+`|\*[^*`]+\*)/).map((part, index) => {
    if (index % 2 === 0) return part;
    const Tag = part.startsWith("`") ? "code" : "dfn";
    return <Tag key={part}>{part.slice(1, -1)}</Tag>;
  });
  return <p>{parts}</p>;
}

/** A call without its user's name, which has a badge, and without what it should give. */
export function CallText({ source }: { source: string }): VNode {
  const call = source
    .replace(/^[\w-]+:\s+/, "")
    .replace(/^((?:[^"]|"(?:[^"\\]|\\.)*")*?) =>.*/, "$1");
  // A browser would break a name at its hyphen, and never a list at its commas.
  const pieces = call.trimEnd().split(/(?<=[ ,])/, 400);
  return (
    <code class="call-text">
      {pieces.map((piece, index) => (
        <span key={index}>{piece}</span>
      ))}
    </code>
  );
}
