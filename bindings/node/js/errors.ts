import { inspect } from "node:util";
import { Status, type StatusJson } from "./status.js";

/** What kind of failure an error is. */
export type ErrorKind =
  | "Schema"
  | "Configuration"
  | "NotFound"
  | "Exists"
  | "InUse"
  | "Damaged"
  | "Open"
  | "UnknownName"
  | "BadValue"
  | "Malformed"
  | "NoEntry"
  | "DuplicateKey"
  | "Integrity"
  | "Full"
  | "Denied"
  | "LockRequired"
  | "Locked"
  | "Deadlock"
  | "TimedOut"
  | "Cancelled"
  | "Usage"
  | "Storage";

/** @internal */
export interface Fault {
  kind: ErrorKind;
  message: string;
  status?: StatusJson | null;
  set?: string | null;
  item?: string | null;
  record?: number | null;
}

/** A failure. The message says what happened, and what to do about it. */
export class OpenTurboError extends Error {
  /** As in Node's own calls, a cancelled wait is an AbortError whose cause is the signal's reason. */
  override readonly name: "OpenTurboError" | "AbortError";
  readonly kind: ErrorKind;
  /** Status element 1, such as -12; null if no intrinsic stands behind the failure. */
  readonly condition: number | null;
  readonly status: Status | null;
  /** The set, the item and the record number that it concerns. */
  readonly set: string | null;
  readonly item: string | null;
  readonly record: number | null;

  /** @internal */
  constructor(fault: Fault, signal?: AbortSignal) {
    const isCancelled = fault.kind === "Cancelled";
    super(fault.message, isCancelled && signal ? { cause: signal.reason } : {});
    this.name = isCancelled ? "AbortError" : "OpenTurboError";
    this.kind = fault.kind;
    this.status = fault.status ? new Status(fault.status) : null;
    this.condition = this.status?.condition ?? null;
    this.set = fault.set ?? null;
    this.item = fault.item ?? null;
    this.record = fault.record ?? null;
  }
}

/** Throws the everyday level's error for an intrinsic's condition, unless that is 0. */
export function check<Result extends { status: Status }>(result: Result): Result {
  const { fault } = result.status;
  if (fault) throw new OpenTurboError(fault);
  return result;
}

/** @internal */
export const describe = (value: unknown): string =>
  inspect(value, { depth: 0, maxStringLength: 40, maxArrayLength: 4, breakLength: Infinity });

/** @internal */
export function checkText(what: string, value: unknown): string {
  if (typeof value === "string") return value;
  throw new TypeError(`${what} must be a string, not ${describe(value)}`);
}

/** @internal */
export function checkInteger(what: string, value: number, least = -32768, most = 32767): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new RangeError(
    `${what} must be a whole number from ${least} to ${most}, not ${describe(value)}`,
  );
}

/** @internal */
export function checkWork(work: unknown): void {
  if (typeof work !== "function")
    throw new TypeError(`this takes the function to run, not ${describe(work)}`);
}

/** @internal A misspelt option would otherwise lock the wrong thing, or open the wrong store. */
export function checkOptions<T extends object>(options: T, known: readonly (keyof T)[]): T {
  if (typeof options !== "object" || options === null)
    throw new TypeError(`options are an object, not ${describe(options)}`);
  for (const name of Object.keys(options)) {
    if (!known.includes(name as keyof T))
      throw new TypeError(`there is no option ${name} here; the options are ${known.join(", ")}`);
  }
  return options;
}
