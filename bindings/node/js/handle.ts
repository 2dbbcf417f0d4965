import { OpenTurboError, type WaitOptions } from "./common/index.js";
import { type Answer, type Call, checkWait, Lane, refusal } from "./lane.js";

/** @internal What DBOPEN has settled. */
export interface Facts {
  id: number;
  name: string;
  mode: number;
  userClass: number;
  byteOrder: "big" | "little";
  sets: string[];
}

/** @internal */
export interface Opened {
  lane: Lane;
  facts: Facts;
}

/** @internal By base ID. Like a socket, an open lasts until it is closed, referred to or not. */
export const opens = new Map<number, Lane>();

const BAD_BASE = -11;
const READ: Call = ["DBGET", 1];

/** @internal One user's way to an open. A pool makes a new one each time that it lends the open. */
export class Handle {
  readonly lane: Lane;
  readonly facts: Facts;
  isClosed = false;
  /** Whether the open has gone back to its pool. */
  isReturned = false;
  /** Whether it may have left a position, a cursor, a lock or a transaction behind. */
  needsReset = false;
  /** Whether a pool must replace the open: it is closed, has failed, or has switches set. */
  isSpent = false;
  /** Present for a pool's open. */
  giveBack: (() => Promise<void>) | undefined;

  constructor({ lane, facts }: Opened) {
    this.lane = lane;
    this.facts = facts;
  }

  /** Throws if the open is now another user's. */
  admit(call = READ): void {
    if (this.isReturned) throw refusal(call, BAD_BASE, "the open has gone back to its pool");
  }

  /** Runs `work` in its turn. */
  async turn<T>(work: () => Promise<T>, call = READ, signal?: AbortSignal): Promise<T> {
    this.admit(call);
    const watched = () => work().catch((error: unknown) => this.#failed(error));
    return Lane.turn([this.lane], watched, signal && { call, signal });
  }

  /** Makes a request in its turn. Its arguments are read now. */
  send<T>(request: object, call = READ, options: WaitOptions = {}): Promise<Answer<T>> {
    const [text, wait] = [JSON.stringify(request), checkWait(options)];
    return this.turn(() => this.lane.send<T>(text, wait), call, wait.signal);
  }

  #failed(error: unknown): never {
    this.isSpent ||= error instanceof OpenTurboError && error.kind === "Storage";
    throw error;
  }
}
