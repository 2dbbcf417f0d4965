// The JSON that the WebAssembly module gives. Each type mirrors a structure in wasm/src/.

export type SetKind = "manual" | "automatic" | "detail";

export interface ItemOutline {
  name: string;
  format: string;
  isText: boolean;
  count: number;
}

export interface PathOutline {
  master: string;
  detail: string;
  search: string;
  sort: string | null;
  isPrimary: boolean;
}

export interface SetOutline {
  name: string;
  kind: SetKind;
  indexed: boolean;
  capacity: number;
  key: string | null;
  items: ItemOutline[];
  paths: PathOutline[];
}

export interface Outline {
  name: string;
  sets: SetOutline[];
}

export interface Fault {
  severity: "error" | "warning";
  line: number;
  column: number;
  width: number;
  message: string;
  help: string;
}

export interface Checked {
  diagnostics: Fault[];
  outline: Outline | null;
}

export interface StatusField {
  first: number;
  halfwords: (number | null)[];
  value: number | null;
  name: string;
  label: string;
  meaning: string;
}

export interface BufferItem {
  name: string;
  format: string;
  value: string;
  /** In hexadecimal. */
  bytes: string;
}

export interface Statement {
  dialect: string;
  text: string;
  binds: string[];
}

export interface Outcome {
  timing: "done" | "waiting" | "resumed";
  source: string;
  line: number;
  user: string | null;
  intrinsic: string;
  set: string | null;
  parameters: [name: string, value: string][];
  condition: number | null;
  message: string | null;
  cause: string | null;
  advice: string | null;
  status: StatusField[];
  buffer: BufferItem[];
  text: string | null;
  mismatches: { what: string; expected: string; actual: string }[];
  sql: Statement[];
}

export interface Stop {
  line: number;
  cause: string;
}

export interface Progress {
  outcomes: Outcome[];
  skipped: number;
  conditions: number;
  remaining: number;
  error: Stop | null;
}

export interface User {
  name: string;
  number: number;
  base: string;
  accessMode: number;
  class: number;
  transaction: "static" | "dynamic" | null;
  isWriting: boolean;
  waitingIn: string | null;
}

export interface Lock {
  place: number;
  user: string;
  base: string;
  level: "database" | "set" | "entries";
  text: string;
  waitsFor: string | null;
}

export interface Head {
  count: number;
  first: number;
  last: number;
}

export interface Entry {
  record: number;
  values: string[];
  backward: number;
  forward: number;
  home: number | null;
  synonyms: number;
  heads: Head[];
}

export interface Slot {
  record: number;
  entry: Entry | null;
  nextFreed: number | null;
}

export interface Position {
  record: number;
  backward: number;
  forward: number;
  list: number[];
  readable: number[];
  visible: boolean[];
  walk: "keys" | "chains" | "selection" | null;
}

export interface Chain {
  kind: "path" | "synonyms" | "selection";
  head: Head;
  entries: Entry[];
}

export interface Picture {
  set: number;
  entries: number[];
  capacity: number;
  highWater: number;
  pageSize: number;
  slots: Slot[];
  deleteChain: number[];
  path: number | null;
  position: Position | null;
  chain: Chain | null;
}

/** All that the page draws of the database at one moment. */
export interface Scene {
  users: User[];
  locks: Lock[];
  outline: Outline;
  set: SetOutline;
  picture: Picture;
}
