import type { Outline, SetOutline } from "../engine/types.ts";
import { KIND_NAMES } from "../ui/words.ts";
import { INTRINSICS, type Intrinsic, intrinsicNamed } from "./intrinsics.ts";

export interface Option {
  label: string;
  detail: string;
  /** What replaces the word. */
  apply: string;
}

export interface Completion {
  /** Where the word at the cursor starts. */
  from: number;
  options: Option[];
  intrinsic: Intrinsic | undefined;
}

/** A link can bring a line long enough to make the patterns below slow. */
const LONGEST_LINE = 4000;

const option = (label: string, detail: string, end = " "): Option => ({
  label,
  detail,
  apply: label + end,
});

function items(
  set: SetOutline | undefined,
  end: string,
  only?: (name: string) => boolean,
): Option[] {
  const chosen = set?.items.filter(({ name }) => only?.(name) ?? true) ?? [];
  return chosen.map(({ name, format }) => option(name, format, end));
}

/** What may follow `words`, which start with the intrinsic. */
function candidates(
  intrinsic: Intrinsic,
  words: string[],
  before: string,
  outline: Outline,
): Option[] {
  const setNamed = (word = "") => outline.sets.find(({ name }) => name === word.toUpperCase());
  const sets = outline.sets.map(({ name, kind }) => option(name, KIND_NAMES[kind]));
  const modes = (wanted: (template: string) => boolean = () => true) =>
    intrinsic.modes
      .filter(({ template }) => wanted(template))
      .map(({ number, purpose }) => option(String(number), purpose));
  const set = setNamed(words[1]);
  const descriptor = /\[([^\]]*)$/.exec(before)?.[1]?.split(/\s+/);
  switch (intrinsic.name) {
    case "DBOPEN":
      return (
        [[option(outline.name, "the database")], [option(";", "the creator")], modes()][
          words.length - 1
        ] ?? []
      );
    case "DBGET": {
      const lists = [option("@;", "every item"), option("*;", "the list used last")];
      const list = [...(before.endsWith(",") ? [] : lists), ...items(set, "")];
      return [sets, modes()][words.length - 1] ?? (words.length === 3 ? list : []);
    }
    case "DBFIND": {
      const searches = (name: string) =>
        name === set?.key || !!set?.paths.some(({ search }) => search === name);
      return [sets, modes(), items(set, " ", searches)][words.length - 1] ?? [];
    }
    case "DBPUT":
    case "DBUPDATE":
      if (words.length === 1) return sets;
      return items(
        set,
        "=",
        (name) => !words.some((word) => word.toUpperCase().startsWith(`${name}=`)),
      );
    case "DBDELETE":
      return words.length === 1 ? sets : [];
    default: {
      if (descriptor)
        return [sets, items(setNamed(descriptor[0]), " ")][descriptor.length - 1] ?? [];
      if (/^\d+$/.test(words.at(-1) ?? "")) return [];
      if (words.length > 1) return modes((template) => template.startsWith(set ? "{" : "["));
      const takesSet = intrinsic.modes.some(({ template }) => template.startsWith("{"));
      return [...modes((template) => /^\d/.test(template)), ...(takesSet ? sets : [])];
    }
  }
}

/** The ways to go on from the part of a line that is before the cursor. */
export function complete(line: string, outline: Outline): Completion {
  if (line.length > LONGEST_LINE) return { from: 0, options: [], intrinsic: undefined };
  const from = line.length - (line.split(/[\s,[]/).at(-1)?.length ?? 0);
  const [before, word] = [line.slice(0, from), line.slice(from).toUpperCase()];
  const words = before
    .replace(/^\s*\S+:\s/, "")
    .split(/\s+/)
    .slice(0, -1)
    .filter(Boolean);
  const intrinsic = intrinsicNamed(words[0]);
  const isInText = line.split('"').length % 2 === 0 || /=>|(^|\s)#/.test(line);
  let options: Option[] = [];
  if (words.length === 0 && word)
    options = INTRINSICS.map(({ name, purpose }) => option(name, purpose));
  else if (intrinsic && !isInText) options = candidates(intrinsic, words, before, outline);
  const fits = ({ label }: Option) => label.startsWith(word) || label.startsWith(`DB${word}`);
  return { from, options: options.filter(fits), intrinsic };
}
