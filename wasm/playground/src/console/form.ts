// From a mode's template and the form's answers to the form's fields and a line of script.
import type { ItemOutline, Outline, SetOutline } from "../engine/types.ts";

export type Answers = Record<string, string>;

export interface Field {
  name: string;
  label: string;
  value: string;
  /** For a field that is a menu. */
  choices?: string[];
  placeholder?: string;
}

const quoted = (text: string) => `"${text.replace(/["\\]/g, "\\$&")}"`;

function literal(item: ItemOutline | undefined, text: string): string {
  if (item && item.count > 1) {
    const parts = text.split(",").map((part) => literal({ ...item, count: 1 }, part.trim()));
    return `[${parts.join(" ")}]`;
  }
  // What is not a number goes in quotes too, so that the engine names the item in its refusal.
  const number = text.trim() || "0";
  return item?.isText || !/^[\w+.-]+$/.test(number) ? quoted(text) : number;
}

export function compose(
  template: string,
  answers: Answers,
  outline: Outline,
): { fields: Field[]; text: string } {
  const fields: Field[] = [];
  let set: SetOutline | undefined;
  let item: ItemOutline | undefined;

  const ask = (name: string, label: string, placeholder = "") => {
    const value = answers[name] ?? "";
    fields.push({ name, label, value, placeholder });
    return value;
  };
  const choose = (name: string, label: string, choices: string[]) => {
    const value = choices.find((choice) => choice === answers[name]) ?? choices[0] ?? "";
    fields.push({ name, label, value, choices });
    return value;
  };
  const chooseSet = (isWanted: (set: SetOutline) => boolean) => {
    const name = choose(
      "set",
      "Set",
      outline.sets.filter(isWanted).map((set) => set.name),
    );
    set = outline.sets.find((set) => set.name === name);
    return name;
  };
  const itemNamed = (name?: string | null) => set?.items.find((item) => item.name === name);
  const chooseItem = (label: string, names: string[]) => {
    item = itemNamed(choose("item", label, names));
    return item?.name ?? "";
  };
  const askItem = (of: ItemOutline | undefined) =>
    ask(
      `item ${of?.name}`,
      of?.name ?? "Value",
      of && of.count > 1 ? `${of.format}, with commas` : of?.format,
    );

  const parts: Record<string, () => string> = {
    base: () => outline.name,
    password: () => ask("password", "Password", "; for the creator").trim() || ";",
    set: () => chooseSet(() => true),
    master: () => chooseSet(({ kind }) => kind !== "detail"),
    detail: () => chooseSet(({ kind }) => kind === "detail"),
    list: () =>
      ask("list", "Items to read", "All, or NAME,NAME")
        .replace(/[\s;]/g, "")
        .replace(/^$/, "@")
        .concat(";"),
    record: () => literal(undefined, ask("record", "Record number", "1 or more")),
    key: () => literal(itemNamed(set?.key), askItem(itemNamed(set?.key))),
    search: () =>
      chooseItem(
        "Search item",
        set?.key ? [set.key] : (set?.paths.map(({ search }) => search) ?? []),
      ),
    item: () => chooseItem("Item", set?.items.map(({ name }) => name) ?? []),
    operator: () => choose("operator", "Comparison", ["=", ">=", "<="]),
    value: () => literal(item, askItem(item)),
    condition: () => quoted(ask("condition", "Condition", "ITEM > 5 AND ...")),
    values: () => {
      const given = set?.items
        .map((item) => ({ item, value: askItem(item) }))
        .filter(({ value }) => value);
      return (
        given?.map(({ item, value }) => `${item.name}=${literal(item, value)}`).join(" ") || ";"
      );
    },
  };
  return {
    text: template.replace(/\{(\w+)\}/g, (_, name: string) => parts[name]?.() ?? ""),
    fields,
  };
}
