/** @internal */
export interface StatusJson {
  elements: (number | null)[];
  message: string;
  explanation: string;
  cause: string | null;
}

/** The status array of one call. */
export class Status {
  /** The ten halfwords, with the high half of a 32-bit field first. */
  readonly halfwords: readonly number[];
  /** DBERROR's message. */
  readonly message: string;
  /** What went wrong, where the condition alone does not say. */
  readonly cause: string | null;
  readonly #elements: readonly (number | null)[];
  readonly #explanation: string;

  /** @internal */
  constructor({ elements, message, explanation, cause }: StatusJson) {
    this.#elements = elements;
    this.halfwords = elements.map((element) => element ?? 0);
    this.message = message;
    this.cause = cause;
    this.#explanation = explanation;
  }

  /** Element 1: 0 for success. */
  get condition(): number {
    return this.halfwords[0] ?? 0;
  }

  /** Whether the condition is 0. */
  get ok(): boolean {
    return this.condition === 0;
  }

  /** Element 2: the halfwords moved; after DBOPEN, the user class. */
  get length(): number {
    return this.halfwords[1] ?? 0;
  }

  /** Elements 3 and 4: the record number. */
  get record(): number {
    return this.#word(2);
  }

  /** Elements 5 and 6: the entries in the chain. */
  get count(): number {
    return this.#word(4);
  }

  /** Elements 7 and 8: the predecessor in the chain; after DBFIND, its last entry. */
  get backward(): number {
    return this.#word(6);
  }

  /** Elements 9 and 10: the successor in the chain; after DBFIND, its first entry. */
  get forward(): number {
    return this.#word(8);
  }

  /** An element, counted from 1; null if the call left it as it was. */
  element(number: number): number | null {
    return this.#elements[number - 1] ?? null;
  }

  /** DBEXPLAIN's text. */
  explain(): string {
    return this.#explanation;
  }

  #word(index: number): number {
    return ((this.halfwords[index] ?? 0) << 16) | ((this.halfwords[index + 1] ?? 0) & 0xffff);
  }
}
