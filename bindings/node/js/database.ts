import { describe, type LockOptions, type Values } from "./common/index.js";
import { check } from "./errors.js";
import type { Handle } from "./handle.js";
import { Intrinsics } from "./intrinsics.js";
import { DataSet } from "./set.js";
import { holding, type TransactionOptions, transacting } from "./sharing.js";

/** The type of each set's records, by its name. `openturbo codegen --lang typescript` writes one. */
export type Sets = { [set: string]: Values };

/**
 * One DBOPEN, with its own position, locks and transaction. Its calls run in the order made.
 *
 * Tasks that are to lock each other out each need an open of their own, as a pool lends them.
 */
export class Database<S extends Sets = Sets> extends Intrinsics {
  readonly #handle: Handle;
  readonly #sets = new Map<string, unknown>();
  /** The base name, in upper case. */
  readonly name: string;
  /** The access mode, from 1 to 8. */
  readonly mode: number;
  /** The class that the password gave: 0 to 63, or 64 for the creator. */
  readonly userClass: number;
  /** The names of the sets that the user class can see. */
  readonly sets: readonly string[];

  /** @internal */
  constructor(handle: Handle) {
    super(handle);
    this.#handle = handle;
    this.name = handle.facts.name;
    this.mode = handle.facts.mode;
    this.userClass = handle.facts.userClass;
    this.sets = handle.facts.sets;
  }

  /** Whether it has been closed, or given back to its pool. */
  get closed(): boolean {
    return this.#handle.isClosed;
  }

  /** The set of this name. Letter case is ignored, and `_` may stand for `-`. */
  set<Name extends keyof S & string>(name: Name): DataSet<S[Name]> {
    if (!this.#sets.has(name)) this.#sets.set(name, new DataSet(this.#handle, name));
    return this.#sets.get(name) as DataSet<S[Name]>;
  }

  /**
   * Holds locks while `work` runs: all that are asked for, or none. Such calls nest. Once a
   * transaction has changed data, locks last until it ends.
   */
  lock<T>(work: () => T | Promise<T>, options: LockOptions = {}): Promise<T> {
    return holding(this.#handle, work, options);
  }

  /** Runs `work` as a dynamic transaction, which is undone if it throws. */
  transaction<T>(work: () => T | Promise<T>, options: TransactionOptions = {}): Promise<T> {
    return transacting([this.#handle], work, options);
  }

  /**
   * Closes it once its earlier calls have ended, or gives it back to its pool. A second time does
   * nothing. A transaction in progress is undone; outside a pool, that is also an error.
   */
  async close(): Promise<void> {
    if (this.#handle.giveBack) await this.#handle.giveBack();
    else if (!this.closed) check(await this.dbclose());
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}

/** Runs `work` as one dynamic transaction of several opens: its changes are kept in all or in none. */
export async function transaction<T>(
  databases: readonly Intrinsics[],
  work: () => T | Promise<T>,
  options: TransactionOptions = {},
): Promise<T> {
  if (!Array.isArray(databases) || databases.length === 0)
    throw new TypeError(`this takes an array of open databases, not ${describe(databases)}`);
  return transacting(databases.map(Intrinsics.handleOf), work, options);
}
