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
}

/** A failure of the everyday level. The intrinsics report theirs in a {@link Status}. */
export class OpenTurboError extends Error {
  /** As in the browser's own calls, a cancelled wait is an AbortError. */
  override readonly name: "OpenTurboError" | "AbortError";
  readonly kind: ErrorKind;
  /** The status that an intrinsic gives for it, if any does. */
  readonly status: Status | null;
  readonly condition: number | null;
  /** The set and the item that it concerns. */
  readonly set: string | null;
  readonly item: string | null;

  /** @internal */
  constructor({ kind, message, status, set = null, item = null }: Fault, known?: Status) {
    super(message);
    this.name = kind === "Cancelled" ? "AbortError" : "OpenTurboError";
    this.kind = kind;
    this.status = status ? new Status(status) : (known ?? null);
    this.condition = this.status?.condition ?? null;
    this.set = set;
    this.item = item;
  }
}

/** @internal Calls the module, which throws its failures as JSON. */
export function guarded<T>(call: () => T): T {
  try {
    return call();
  } catch (thrown) {
    throw typeof thrown === "string" ? new OpenTurboError(JSON.parse(thrown)) : thrown;
  }
}

/** @internal The module would take any other value as if it were text, or wrap a number round. */
export function checkText(what: string, value: unknown): string {
  if (typeof value !== "string") throw new TypeError(`${what} must be a string`);
  return value;
}

/** @internal */
export function checkInteger(what: string, value: number, least = -32768, most = 32767): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new RangeError(`${what} must be a whole number from ${least} to ${most}`);
}

/** @internal A misspelt option would otherwise lock the wrong thing, or read the wrong way. */
export function checkOptions<T extends object>(options: T, known: readonly (keyof T)[]): T {
  const unknown = Object.keys(options).find((name) => !known.includes(name as keyof T));
  if (unknown === undefined) return options;
  throw new TypeError(`there is no option ${unknown} here; the options are ${known.join(", ")}`);
}
