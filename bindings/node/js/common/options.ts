import { checkOptions, checkText } from "./checks.js";
import type { Value, Values } from "./values.js";

/** Settings or flags by their names in `openturbo.toml`, such as `{ grow: true }`. */
export type Settings = { readonly [name: string]: string | number | boolean | Settings };

/** @internal Each name with its value. A table such as `real_items` gives names with a dot. */
export function pairs(settings: Settings = {}, prefix = ""): [string, string][] {
  return Object.entries(settings).flatMap(([name, value]) =>
    typeof value === "object" && value !== null
      ? pairs(value, `${name}.`)
      : [[prefix + name, String(value)]],
  );
}

/** What may end a call's wait for a lock, or for another open's transaction. */
export interface WaitOptions {
  signal?: AbortSignal;
  /** In milliseconds. By default the setting `wait_limit_ms`, or else no limit. */
  timeout?: number;
}

export interface ReadOptions {
  /** From the last entry to the first. */
  backward?: boolean;
}

export interface OrderOptions<R = Values> extends ReadOptions {
  /** The search item of a detail to go by. A master goes by its key. */
  item?: keyof R & string;
}

export interface RangeOptions<R = Values> extends OrderOptions<R> {
  /** Which ends belong to the range: both, by default. */
  inclusive?: "both" | "left" | "right" | "neither";
}

const ENDS = new Map<string, [boolean, boolean]>([
  ["both", [true, true]],
  ["left", [true, false]],
  ["right", [false, true]],
  ["neither", [false, false]],
]);

/** @internal Whether the low end and the high end belong to a range. */
export function includedEnds(inclusive: string): [low: boolean, high: boolean] {
  const included = ENDS.get(inclusive);
  if (included) return included;
  throw new RangeError(`inclusive takes ${[...ENDS.keys()].join(", ")}; not ${inclusive}`);
}

/** The entries whose item compares so with a value, whether or not there are any yet. */
export interface Entries {
  item: string;
  /** By default `=`. */
  operator?: "=" | "<=" | ">=";
  value: Value;
}

/** A set by name, or some of its entries. */
export type LockTarget = string | ({ set: string } & Entries);

export interface LockWaitOptions extends WaitOptions {
  /** With false, it fails at once if another open is in the way. */
  wait?: boolean;
}

export interface LockOptions extends LockWaitOptions {
  /** What to lock: by default, the database. */
  on?: readonly LockTarget[];
}

/** @internal A target as the native modules take it. `convert` gives its value their form. */
export function targetOf(target: LockTarget, convert: (value: Value) => unknown): unknown {
  if (typeof target === "string") return [target, null];
  const known = ["set", "item", "operator", "value"] as const;
  const { set, item, operator = "=", value } = checkOptions(target, known);
  const entries = [
    checkText("a lock's item", item),
    checkText("operator", operator),
    convert(value),
  ];
  return [checkText("a lock's set", set), entries];
}
