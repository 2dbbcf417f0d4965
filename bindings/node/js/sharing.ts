// Locks and transactions that last while a function runs.
import { checkOptions, checkText, checkWork, describe } from "./errors.js";
import type { Handle } from "./handle.js";
import { Lane } from "./lane.js";
import type { WaitOptions } from "./thread.js";
import { toWire, type Value } from "./values.js";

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

export interface TransactionOptions {
  /** Committed changes outlive any process. With this, they also outlive a loss of power. */
  durable?: boolean;
}

let holds = 0;

function targetOf(target: LockTarget): unknown {
  if (typeof target === "string") return [target, null];
  const known = ["set", "item", "operator", "value"] as const;
  const { set, item, operator = "=", value } = checkOptions(target, known);
  const entries = [
    checkText("a lock's item", item),
    checkText("operator", operator),
    toWire(value),
  ];
  return [checkText("a lock's set", set), entries];
}

/** The error of `work` says more than one from the tidying up after it. */
async function bracket<T>(
  work: () => T | Promise<T>,
  end: () => Promise<unknown>,
  abandon = end,
): Promise<T> {
  let result: T;
  try {
    result = await work();
  } catch (error) {
    await abandon().catch(() => {});
    throw error;
  }
  await end();
  return result;
}

/** @internal */
export async function holding<T>(
  handle: Handle,
  work: () => T | Promise<T>,
  options: LockOptions,
): Promise<T> {
  checkWork(work);
  const { on, wait = true, ...limits } = checkOptions(options, ["on", "wait", "signal", "timeout"]);
  if (on !== undefined && !Array.isArray(on))
    throw new TypeError(`on takes an array of sets or entries, not ${describe(on)}`);
  const lock = { hold: ++holds, targets: on?.map(targetOf), waits: Boolean(wait) };
  handle.needsReset = true;
  await handle.send({ sharing: { lock } }, ["DBLOCK", wait ? 5 : 6], limits);
  return bracket(work, async () => {
    if (!handle.isReturned) await handle.send({ sharing: { release: lock.hold } });
  });
}

/** @internal */
export async function transacting<T>(
  handles: readonly Handle[],
  work: () => T | Promise<T>,
  options: TransactionOptions,
): Promise<T> {
  checkWork(work);
  const durable = Boolean(checkOptions(options, ["durable"]).durable);
  const send = async (sharing: unknown, intrinsic: string) => {
    for (const handle of handles) {
      handle.admit([intrinsic, 1]);
      handle.needsReset = true;
    }
    if (handles.length === 1) return handles[0]?.send({ sharing }, [intrinsic, 1]);
    const lanes = handles.map((handle) => handle.lane);
    return Lane.together(lanes, { sharing });
  };
  await send("begin", "DBXBEGIN");
  const commit = () => send({ commit: { durable } }, "DBXEND");
  return bracket(work, commit, () => send("undo", "DBXUNDO"));
}
