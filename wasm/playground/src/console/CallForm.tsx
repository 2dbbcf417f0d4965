import { signal } from "@preact/signals";
import type { VNode } from "preact";
import { submit } from "../state/actions.ts";
import { actor, scene } from "../state/store.ts";
import { UserSwitch } from "../ui/parts.tsx";
import { type Answers, compose, type Field } from "./form.ts";
import { INTRINSICS, intrinsicNamed } from "./intrinsics.ts";

const answers = signal<Answers>({ intrinsic: "DBGET" });

const answer = (name: string) => (event: Event) => {
  const { value } = event.currentTarget as HTMLInputElement;
  answers.value = { ...answers.value, ...(name === "intrinsic" && { mode: "" }), [name]: value };
};

function Menu({ field, titles }: { field: Field; titles?: string[] }): VNode {
  return (
    <label>
      <span>{field.label}</span>
      <select name={field.name} value={field.value} onChange={answer(field.name)}>
        {field.choices?.map((choice, index) => (
          <option key={choice} value={choice}>
            {titles ? `${choice} · ${titles[index]}` : choice}
          </option>
        ))}
      </select>
    </label>
  );
}

function Blank({ field: { name, label, value, placeholder } }: { field: Field }): VNode {
  return (
    <label>
      <span>{label}</span>
      <input
        class="mono"
        name={name}
        value={value}
        placeholder={placeholder}
        autocomplete="off"
        spellcheck={false}
        onInput={answer(name)}
      />
    </label>
  );
}

/** Builds a call from menus, and shows the line that would do the same. */
export function CallForm(): VNode | null {
  const outline = scene.value?.outline;
  const intrinsic = intrinsicNamed(answers.value.intrinsic);
  const mode =
    intrinsic?.modes.find(({ number }) => String(number) === answers.value.mode) ??
    intrinsic?.modes[0];
  if (!outline || !intrinsic || !mode) return null;
  const { fields, text } = compose(mode.template, answers.value, outline);
  const line = `${intrinsic.name} ${text}`.trim();
  const names = INTRINSICS.map(({ name }) => name);
  const numbers = intrinsic.modes.map(({ number }) => String(number));
  const onSubmit = (event: Event) => {
    event.preventDefault();
    submit(actor.value, line);
  };
  return (
    <form class="call-form" onSubmit={onSubmit}>
      <div class="fields">
        <Menu
          field={{ name: "intrinsic", label: "Intrinsic", value: intrinsic.name, choices: names }}
          titles={INTRINSICS.map(({ purpose }) => purpose)}
        />
        {numbers.length > 1 && (
          <Menu
            field={{ name: "mode", label: "Mode", value: String(mode.number), choices: numbers }}
            titles={intrinsic.modes.map(({ purpose }) => purpose)}
          />
        )}
        {fields.map((field) =>
          field.choices ? (
            <Menu key={field.name} field={field} />
          ) : (
            <Blank key={field.name} field={field} />
          ),
        )}
      </div>
      <div class="row bar">
        <UserSwitch label="Call as user" />
        <output class="grow mono">{line}</output>
        <button type="submit" class="primary">
          Call
        </button>
      </div>
    </form>
  );
}
