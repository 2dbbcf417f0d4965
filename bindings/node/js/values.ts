import { isUint8Array } from "node:util/types";
import { describe, type Value } from "./common/index.js";

/** What may be given for an item whose values are of type `T`. */
export type Input<T> = Value extends T
  ? Value
  :
      | Uint8Array
      | (T extends number | bigint
          ? number | bigint
          : T extends readonly (infer SubItem)[]
            ? readonly Input<SubItem>[]
            : T);

/** Some of the items of a record of type `R`. */
export type Inputs<R> = { readonly [Item in keyof R]?: Input<R[Item]> };

/** @internal A value in JSON, as src/values.rs has it. */
export type Wire =
  | string
  | number
  | Wire[]
  | { integer: string }
  | { real: string }
  | { bytes: string }
  | { unusable: string };

/** @internal A character for each byte. */
export const latin1 = (bytes: Uint8Array): string =>
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("latin1");

/** @internal What is no value is refused by the native module, which knows the item. */
export function toWire(value: unknown, isSubItem = false): Wire {
  if (typeof value === "string")
    return value.isWellFormed() ? value : { unusable: "the text has half of a surrogate pair" };
  if (typeof value === "bigint") return { integer: String(value) };
  if (Object.is(value, -0)) return { real: "-0" };
  if (typeof value === "number")
    return Number.isSafeInteger(value) ? value : { real: String(value) };
  if (isUint8Array(value)) return { bytes: latin1(value) };
  if (Array.isArray(value) && !isSubItem) return Array.from(value, (one) => toWire(one, true));
  const kinds = "a number, bigint, string or Uint8Array, or an array of those";
  return { unusable: `a value is ${kinds}, and not ${describe(value)}` };
}

/** @internal */
export function pairsToWire(values: object): [string, Wire][] {
  if (typeof values !== "object" || values === null || Symbol.iterator in values)
    throw new TypeError(`values are an object with a key for each item, not ${describe(values)}`);
  if (values instanceof Promise) throw new TypeError("the values are a promise; await it first");
  return Object.entries(values).map(([item, value]) => [item, toWire(value)]);
}

/** @internal */
export function fromWire(value: Wire): Value {
  if (typeof value !== "object") return value;
  if (Array.isArray(value)) return value.map(fromWire);
  if ("integer" in value) return BigInt(value.integer);
  if ("real" in value) return Number(value.real);
  if ("bytes" in value) return Buffer.from(value.bytes, "latin1");
  throw new TypeError(value.unusable);
}
