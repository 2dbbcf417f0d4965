import { type Attempt, callOnList, type Open } from "../generated/package/openturbo.js";
import {
  Brackets,
  type Bytes,
  checkInteger,
  checkText,
  dberror,
  dbexplain,
  type Reference,
  type Result,
  Status,
  type Value,
  type WaitOptions,
} from "./common.js";
import { guarded } from "./errors.js";
import { fromJson, toJson, type Values } from "./values.js";
import { type Lane, wakeWaiters } from "./waiting.js";

/** A list: its text or bytes, or the names of its items. */
export type ItemList = Bytes | readonly string[];

/** The result of DBGET and DBINFO. The buffer holds what the call put in it. */
export interface Filled extends Result {
  buffer: Uint8Array;
}

/** More than the longest entry, and than DBINFO's longest answer. */
const ROOM = 8192;
const NOTHING: Uint8Array = new Uint8Array();

/** @internal */
export function bytesOf(value: Bytes): Uint8Array {
  return value instanceof Uint8Array
    ? value
    : new TextEncoder().encode(checkText("a parameter that is not bytes", value));
}

function textOf(text: Bytes, textlen: number | undefined): [Uint8Array, number] {
  const bytes = bytesOf(text);
  return [bytes, checkInteger("textlen", textlen ?? -bytes.length)];
}

/** The base ID list of a transaction over several opens. Its calls have mode 3 by default. */
export class BaseList extends Brackets {
  readonly #ids: Int16Array;
  /** Set by the call that begins a transaction. */
  transactionId: number;

  constructor(opens: readonly (Intrinsics | number)[], transactionId = 0) {
    super();
    this.#ids = Int16Array.from(opens, (open) =>
      typeof open === "number" ? checkInteger("a base ID", open) : open.baseId,
    );
    this.transactionId = transactionId;
  }

  /** @internal */
  protected async bracket(
    intrinsic: string,
    given: Bytes,
    mode = 3,
    length: number | undefined,
  ): Promise<Result> {
    const [text, textlen] = textOf(given, length);
    const [status, id] = JSON.parse(
      callOnList(
        intrinsic,
        this.transactionId,
        this.#ids,
        text,
        checkInteger("mode", mode),
        textlen,
      ),
    );
    this.transactionId = id;
    wakeWaiters();
    return { status: new Status(status) };
  }
}

interface Call {
  /** The list or the item. */
  second?: Reference;
  /** The buffer or the argument. A value is put in its item's form. */
  third?: Uint8Array | { value: Value };
  /** The textlen, or the room in the buffer. */
  size?: number;
  wait?: WaitOptions | undefined;
}

const listOf = (list: ItemList): Bytes =>
  Array.isArray(list) ? `${list.join(",")};` : (list as Bytes);

const argumentOf = (value: Value = NOTHING) => (value instanceof Uint8Array ? value : { value });

const checkBytes = (buffer: Bytes): Bytes =>
  buffer instanceof Uint8Array ? buffer : checkText("a buffer that is not bytes", buffer);

/** HP's calls, less `base` and `status`. They report a condition in their status, and do not throw it. */
export class Intrinsics extends Brackets {
  /** @internal */
  protected readonly native: Open;
  /** @internal */
  protected readonly lane: Lane;
  /** The order of the bytes in every number inside a parameter or a buffer. */
  readonly byteOrder: "big" | "little";

  /** @internal */
  constructor(native: Open, lane: Lane, byteOrder: "big" | "little") {
    super();
    this.native = native;
    this.lane = lane;
    this.byteOrder = byteOrder;
  }

  /** What DBOPEN puts in the first halfword of HP's base parameter. */
  get baseId(): number {
    return this.native.id();
  }

  /** A copy, since the call may be made after the caller has used its bytes again. */
  #bytes(reference: Reference): Uint8Array {
    if (typeof reference !== "number") return Uint8Array.from(bytesOf(reference));
    const bytes = new Uint8Array(2);
    new DataView(bytes.buffer).setInt16(
      0,
      checkInteger("a set or item number", reference),
      this.byteOrder === "little",
    );
    return bytes;
  }

  #fill(
    intrinsic: string,
    subject: Reference,
    mode: number,
    { second = "", third = NOTHING, size = 0, wait }: Call,
  ): Promise<Filled> {
    const { native } = this;
    const [first, next] = [this.#bytes(subject), this.#bytes(second)];
    checkInteger("mode", mode);
    const last =
      "value" in third
        ? guarded(() => native.argument(intrinsic, first, mode, next, toJson(third.value)))
        : this.#bytes(third);
    const call = (attempt: Attempt) => {
      const status = native.call(intrinsic, first, mode, next, last, size, attempt);
      return status === undefined
        ? status
        : { status: new Status(JSON.parse(status)), buffer: native.buffer() };
    };
    return this.lane.run(call, wait);
  }

  async #call(
    intrinsic: string,
    subject: Reference,
    mode: number,
    call: Call = {},
  ): Promise<Result> {
    const { status } = await this.#fill(intrinsic, subject, mode, call);
    return { status };
  }

  /** @internal */
  protected async bracket(
    intrinsic: string,
    given: Bytes,
    mode = 1,
    length: number | undefined,
  ): Promise<Result> {
    const [text, textlen] = textOf(given, length);
    return this.#call(intrinsic, text, mode, { size: textlen });
  }

  /** `argument` is a value of the item, an SQL condition in modes 80, 88 and 89, or bytes. */
  dbfind(dset: Reference, mode: number, item: Reference, argument: Value): Promise<Result> {
    return this.#call("DBFIND", dset, mode, { second: item, third: argumentOf(argument) });
  }

  /** `argument` is a key, a record number in mode 4, an SQL condition in mode 78, or bytes. */
  async dbget(
    dset: Reference,
    mode: number,
    list: ItemList = "@;",
    argument?: Value,
    room = ROOM,
  ): Promise<Filled> {
    return this.#fill("DBGET", dset, mode, {
      second: listOf(list),
      third: argumentOf(argument),
      size: checkInteger("room", room, 0, 65535),
    });
  }

  async dbput(
    dset: Reference,
    mode: number,
    list: ItemList,
    buffer: Bytes,
    wait?: WaitOptions,
  ): Promise<Result> {
    return this.#call("DBPUT", dset, mode, {
      second: listOf(list),
      third: argumentOf(checkBytes(buffer)),
      wait,
    });
  }

  async dbupdate(
    dset: Reference,
    mode: number,
    list: ItemList,
    buffer: Bytes,
    wait?: WaitOptions,
  ): Promise<Result> {
    return this.#call("DBUPDATE", dset, mode, {
      second: listOf(list),
      third: argumentOf(checkBytes(buffer)),
      wait,
    });
  }

  dbdelete(dset: Reference, mode = 1, wait?: WaitOptions): Promise<Result> {
    return this.#call("DBDELETE", dset, mode, { wait });
  }

  async dbinfo(qualifier: Reference, mode: number, room = ROOM): Promise<Filled> {
    return this.#fill("DBINFO", qualifier, mode, { size: checkInteger("room", room, 0, 65535) });
  }

  dbcontrol(qualifier: Reference, mode: number): Promise<Result> {
    return this.#call("DBCONTROL", qualifier, mode);
  }

  /** In the modes that wait, the promise stays pending until the lock is granted. */
  dblock(qualifier: Reference, mode: number, wait?: WaitOptions): Promise<Result> {
    return this.#call("DBLOCK", qualifier, mode, { wait });
  }

  dbunlock(dset: Reference = "", mode = 1): Promise<Result> {
    return this.#call("DBUNLOCK", dset, mode);
  }

  dbclose(dset: Reference = "", mode = 1): Promise<Result> {
    return this.#call("DBCLOSE", dset, mode);
  }

  dbmemo(text: Bytes = "", mode = 1, textlen?: number): Promise<Result> {
    return this.bracket("DBMEMO", text, mode, textlen);
  }

  readonly dberror = dberror;
  readonly dbexplain = dbexplain;

  /** A buffer with these values, for a list that names the same items in the same order. */
  pack(values: Values): Uint8Array {
    return guarded(() => this.native.pack(Object.keys(values), toJson(...Object.values(values))));
  }

  /** The values in a buffer that holds these items. */
  unpack(items: readonly string[], buffer: Uint8Array): Values {
    const names = items.map((item) => checkText("an item's name", item));
    return fromJson(guarded(() => this.native.unpack(names, bytesOf(buffer))));
  }
}
