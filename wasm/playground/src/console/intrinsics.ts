// What the form and the completions say about each intrinsic. The engine decides what is valid.

export interface Mode {
  number: number;
  purpose: string;
  /** What follows the intrinsic in a script. The form has a field for each {name}. */
  template: string;
}

export interface Intrinsic {
  name: string;
  purpose: string;
  usage: string;
  modes: Mode[];
}

type Row = [number: number, purpose: string, template?: string];

/** `#` in a template stands for the mode. */
function intrinsic(
  name: string,
  purpose: string,
  usage: string,
  usual: string,
  rows: Row[],
): Intrinsic {
  const modes = rows.map(([number, purpose, template = usual]) => ({
    number,
    purpose,
    template: template.replace("#", String(number)),
  }));
  return { name, purpose, usage, modes };
}

const plain = (name: string, purpose: string): Intrinsic =>
  intrinsic(name, purpose, "", "", [[1, purpose]]);

export const INTRINSICS: Intrinsic[] = [
  intrinsic("DBGET", "Read an entry", "set mode [list [argument]]", "{set} # {list}", [
    [7, "By key, in a master", "{master} # {list} {key}"],
    [5, "Next in the chain"],
    [6, "Previous in the chain"],
    [2, "Next in record order"],
    [3, "Previous in record order"],
    [4, "By record number", "{set} # {list} {record}"],
    [1, "The current entry again"],
    [8, "The primary at a key's address", "{master} # {list} {key}"],
    [78, "First master entry that meets a condition", "{master} # {list} {condition}"],
  ]),
  intrinsic("DBFIND", "Find a chain", "set mode item argument", "{detail} # {search} {value}", [
    [1, "The chain of one value"],
    [21, "By wildcard, such as AB@", "{set} # {search} {value}"],
    [4, "By a range of keys", "{set} # {search} {operator} {value}"],
    [88, "By an SQL condition", "{detail} # {search} {condition}"],
  ]),
  intrinsic("DBPUT", "Add an entry", "set ITEM=value ...", "{set} {values}", [[1, "Add"]]),
  intrinsic("DBUPDATE", "Change the current entry", "set ITEM=value ...", "{set} {values}", [
    [1, "Change"],
  ]),
  intrinsic("DBDELETE", "Delete the current entry", "set", "{set}", [[1, "Delete"]]),
  intrinsic("DBLOCK", "Take a lock", "[set or [SET ITEM = value]] mode", "#", [
    [1, "The database; wait"],
    [2, "The database; do not wait"],
    [3, "A set; wait", "{set} #"],
    [4, "A set; do not wait", "{set} #"],
    [5, "Entries; wait", "[{set} {item} {operator} {value}] #"],
    [6, "Entries; do not wait", "[{set} {item} {operator} {value}] #"],
  ]),
  plain("DBUNLOCK", "Release every lock"),
  intrinsic("DBOPEN", "Open a database", "base password mode", "{base} {password} #", [
    [1, "Modify under locks; shared"],
    [2, "Update only; shared"],
    [3, "Modify; alone"],
    [4, "Modify; shared with readers"],
    [5, "Read; shared with mode 1"],
    [6, "Read; shared with modes 2, 4 and 8"],
    [7, "Read; alone"],
    [8, "Read; no writer allowed"],
  ]),
  intrinsic("DBCLOSE", "Close, or rewind a set", "[set] mode", "{set} #", [
    [3, "Rewind a set"],
    [2, "Close a set"],
    [1, "Close the database", "#"],
  ]),
  intrinsic("DBINFO", "Ask about the database", "[set or item] mode", "{set} #", [
    [202, "A set's type, size and capacity"],
    [205, "The same, with its high-water mark"],
    [104, "A set's items"],
    [301, "A set's paths"],
    [302, "A set's key or primary path"],
    [203, "The sets that you may read", "#"],
    [103, "The items that you may read", "#"],
  ]),
  intrinsic("DBCONTROL", "Change a switch of this open", "[qualifier] mode", "#", [
    [5, "Allow updates of search and sort items"],
    [6, "Forbid them"],
    [9, "Put at the high-water mark first"],
    [10, "Put on the delete chain first"],
    [15, "Wildcards in DBFIND mode 1"],
    [16, "No wildcards"],
  ]),
  plain("DBXBEGIN", "Begin a dynamic transaction"),
  plain("DBXEND", "Keep the transaction's changes"),
  plain("DBXUNDO", "Undo the transaction's changes"),
  plain("DBBEGIN", "Mark the start of a logged transaction"),
  plain("DBEND", "Mark its end"),
  plain("DBMEMO", "Write a remark to the log"),
  plain("DBERROR", "The last status as a message"),
  plain("DBEXPLAIN", "The last status in full"),
];

export const intrinsicNamed = (name = ""): Intrinsic | undefined =>
  INTRINSICS.find((known) => known.name === name.toUpperCase());
