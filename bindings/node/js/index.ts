// OpenTURBO: HP's TurboIMAGE database interface on SQL.
export { Cursor } from "./cursor.js";
export { Database, type Sets, transaction } from "./database.js";
export { check, type ErrorKind, OpenTurboError } from "./errors.js";
export {
  type CreateOptions,
  create,
  createSample,
  dbopen,
  type HomeOptions,
  type OpenOptions,
  open,
  type PathOptions,
  purge,
  type Settings,
} from "./home.js";
export {
  BaseList,
  type Bytes,
  dberror,
  dbexplain,
  type Explained,
  type Filled,
  type ItemList,
  type Reference,
  type Result,
} from "./intrinsics.js";
export { type AcquireOptions, createPool, Pool, type PoolOptions } from "./pool.js";
export { itemBytes, recordNumber } from "./records.js";
export { DataSet, type OrderOptions, type RangeOptions, type ReadOptions } from "./set.js";
export type {
  Entries,
  LockOptions,
  LockTarget,
  LockWaitOptions,
  TransactionOptions,
} from "./sharing.js";
export { Status } from "./status.js";
export type { WaitOptions } from "./thread.js";
export type { Input, Inputs, Value, Values } from "./values.js";
