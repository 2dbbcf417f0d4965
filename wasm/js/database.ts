import { SetHandle } from "../generated/package/openturbo.js";
import { checkOptions, checkText, guarded, OpenTurboError } from "./errors.js";
import { Intrinsics } from "./intrinsics.js";
import { DataSet } from "./set.js";
import { tag, type Value } from "./values.js";
import type { WaitOptions } from "./waiting.js";

/** A set by name, or the entries of a set whose item compares so with a value. */
export type LockTarget =
  string | { set: string; item: string; operator?: "=" | "<=" | ">="; value: Value };

export interface LockOptions extends WaitOptions {
  /** What to lock: by default, the database. */
  on?: readonly LockTarget[];
  /** With false, it fails at once if another open is in the way. */
  wait?: boolean;
}

function targetOf(target: LockTarget): unknown {
  if (typeof target === "string") return [target, null];
  checkOptions(target, ["set", "item", "operator", "value"]);
  return [
    checkText("a set's name", target.set),
    [target.item, target.operator ?? "=", tag(target.value)],
  ];
}

/** One DBOPEN, with the intrinsics and the everyday level. */
export class Database extends Intrinsics {
  /** The base name. */
  get name(): string {
    return this.native.name();
  }

  get closed(): boolean {
    return !this.native.isOpen();
  }

  /** The set of this name. */
  set(name: string): DataSet {
    return new DataSet(
      guarded(() => new SetHandle(this.native, checkText("a set's name", name))),
      this.lane,
    );
  }

  /** Holds locks while `work` runs. Such calls nest. */
  async lock<T>(work: () => T | Promise<T>, options: LockOptions = {}): Promise<T> {
    const known = ["on", "wait", "timeout", "signal"] as const;
    const { on, wait = true, ...limits } = checkOptions(options, known);
    const targets = JSON.stringify(on?.map(targetOf) ?? [[null, null]]);
    const hold = await this.lane.run((attempt) => this.native.lock(targets, wait, attempt), limits);
    try {
      return await work();
    } finally {
      await this.lane.run(() => hold.release() ?? null);
    }
  }

  /** Runs `work` as a dynamic transaction, which is undone if it throws. */
  async transaction<T>(work: () => T | Promise<T>): Promise<T> {
    const transaction = await this.lane.run(() => this.native.begin());
    let hasEnded = false;
    try {
      const result = await work();
      hasEnded = true;
      return result;
    } finally {
      await this.lane.run(() => transaction.end(hasEnded) ?? null);
    }
  }

  /** Closes it, once its earlier calls have ended. It undoes a transaction in progress, and throws. */
  async close(): Promise<void> {
    if (this.closed) return;
    const { status } = await this.dbclose("", 1);
    if (!status.ok) throw new OpenTurboError({ kind: "Usage", message: status.message }, status);
  }
}
