import { type Fault, OpenTurboError, type Value } from "./common.js";

/** Values by the names of their items. */
export type Values = { readonly [item: string]: Value };

type Tagged =
  | { integer: string }
  | { long: string }
  | { real: string }
  | { text: string }
  | { bytes: number[] }
  | { list: Tagged[] };

interface RecordJson {
  number: number;
  entry: number[];
  items: [name: string, value: { Ok: Tagged } | { Err: Fault }][];
}

const REALS: Record<string, number> = {
  inf: Number.POSITIVE_INFINITY,
  "-inf": Number.NEGATIVE_INFINITY,
};

/** @internal */
export function tag(value: Value): unknown {
  if (typeof value === "string") return { text: value };
  if (typeof value === "bigint") return { integer: String(value) };
  if (Object.is(value, -0)) return { real: "-0" };
  if (typeof value === "number")
    return { [Number.isSafeInteger(value) ? "integer" : "real"]: String(value) };
  if (value instanceof Uint8Array) return { bytes: [...value] };
  if (Array.isArray(value)) return { list: value.map(tag) };
  throw new TypeError(
    `an item's value is a number, bigint, string, Uint8Array or array, not ${String(value)}`,
  );
}

/** @internal */
export const toJson = (...values: Value[]): string => JSON.stringify(values.map(tag));

/** @internal */
export function fromJson(text: string): Values {
  const pairs: [string, Tagged][] = JSON.parse(text);
  return Object.fromEntries(pairs.map(([name, value]) => [name, untag(value)]));
}

function untag(value: Tagged): Value {
  if ("text" in value) return value.text;
  if ("real" in value) return REALS[value.real] ?? Number(value.real);
  if ("bytes" in value) return Uint8Array.from(value.bytes);
  if ("list" in value) return value.list.map(untag);
  return "long" in value ? BigInt(value.long) : Number(value.integer);
}

/** @internal Where a record was read from. */
export interface Origin {
  set: string;
  number: number;
  entry: Uint8Array;
}

const origins = new WeakMap<object, Origin>();

/** @internal An item whose bytes have no value throws when it is read, so the others can be. */
export function toRecord(set: string, text: string): Values | null {
  const read: RecordJson | null = JSON.parse(text);
  if (!read) return null;
  const record: Record<string, Value> = {};
  for (const [name, value] of read.items) {
    if ("Ok" in value) record[name] = untag(value.Ok);
    else {
      const get = () => {
        throw new OpenTurboError({ ...value.Err, record: read.number });
      };
      Object.defineProperty(record, name, { enumerable: true, get });
    }
  }
  origins.set(record, { set, number: read.number, entry: Uint8Array.from(read.entry) });
  return record;
}

/** @internal */
export function originOf(record: Values): Origin {
  const origin = origins.get(record);
  if (!origin) throw new TypeError("this takes a record as it was read, not a copy of its values");
  return origin;
}

/** The number of the record that an entry was in when it was read. */
export function recordNumber(record: Values): number {
  return originOf(record).number;
}
