import { ALONE, ferry, SHIPS, TRIPS } from "./ferry.ts";
import type { Lesson } from "./types.ts";

export const keyedReads: Lesson = {
  id: "keyed-reads",
  title: "Keyed reads",
  schema: ferry(),
  setup: `${ALONE}\nDBCLOSE 1`,
  scene: "FERRY has three ships and five trips. Nobody has it open yet.",
  steps: [
    {
      before:
        "An IMAGE database is made of *sets*, which are like tables. A set holds *entries*, which are rows, each in a numbered *record*. There is no query language: a program calls *intrinsics*, and the first is always DBOPEN.",
      calls: ["DBOPEN FERRY ; 3 => class=64"],
      after:
        "Every intrinsic answers in the *status array*: ten 16-bit halfwords. The first is the *condition*, and 0 means success. The password `;` stands for the database's creator, and mode 3 asks to use it alone.",
      show: { set: "SHIPS" },
    },
    {
      before:
        "SHIPS is a *master*: a set with a unique *key item*, here SHIP-NO. DBGET mode 7 reads an entry by its key. The *list* `@;` asks for every item.",
      calls: ['DBGET SHIPS 7 @; 12 => record=5 length=7 SHIP="Puffin" SEATS=220'],
      after:
        "IMAGE did not search. It worked the record number out from the key: 12 divided by the capacity, 7, leaves 5. The items came back in the *buffer*, end to end, with nothing between them.",
      show: { set: "SHIPS" },
      sees: { rows: { 5: "Puffin" } },
    },
    {
      before:
        "The list decides which items are in the buffer, and in what order. A program's record layout must match it byte for byte.",
      calls: ['DBGET SHIPS 7 SEATS,SHIP; 24 => record=3 length=5 SEATS=80 SHIP="Skua"'],
      after:
        "Look at the bytes: 80 is hexadecimal 0050, and the name is padded with blanks, which are 20. Halfword 2 says that five halfwords were moved.",
      show: { set: "SHIPS" },
    },
    {
      before: "What if there is no such key?",
      calls: ["DBGET SHIPS 7 @; 99 => 17"],
      after:
        "Condition 17, no entry. Nothing is thrown, and the buffer keeps whatever it held, so a program that forgets to test the condition carries on with the previous ship. The last six halfwords now describe the call.",
      show: { set: "SHIPS" },
    },
    {
      before:
        "Each open remembers a *current record* for each set. DBCLOSE mode 3 rewinds it, and DBGET mode 2 then reads *serially*. The list `*;` means the same list as last time.",
      calls: [
        "DBCLOSE SHIPS 3",
        'DBGET SHIPS 2 SHIP; => record=1 SHIP="Gannet"',
        "DBGET SHIPS 2 *; => record=3",
        "DBGET SHIPS 2 *; => record=5",
        "DBGET SHIPS 2 *; => 11",
      ],
      after:
        "The ships came as 15, 24, 12: in record order, which is neither key order nor the order they were added in. Condition 11, end of file, ends the loop. Click any call in the console to see its status again.",
      show: { set: "SHIPS" },
    },
  ],
};

export const chainedReads: Lesson = {
  id: "chained-reads",
  title: "Chained reads",
  schema: ferry(),
  setup: `DBOPEN FERRY ; 3\n${SHIPS}\n${TRIPS}\nDBCLOSE SHIPS 3\nDBCLOSE TRIPS 3`,
  scene: "FERRY has three ships and five trips. User A has it open.",
  steps: [
    {
      before:
        "TRIPS is a *detail*: it has no key, and many entries may share a value. A *path* joins its *search item* SHIP-NO to the master SHIPS, and the trips of one ship are linked in a *chain*. First look at the master's end.",
      calls: ["DBGET SHIPS 7 @; 12 => record=5"],
      after:
        "Beside its items, each ship has a *chain head*. Puffin's says that it has 3 trips, the first in record 1 of TRIPS and the last in record 5.",
      show: { set: "SHIPS" },
      sees: { rows: { 5: "3: #1…#5" } },
    },
    {
      before:
        "DBFIND looks the value up in the master, and copies the chain head. It reads no trip.",
      calls: ["DBFIND TRIPS 1 SHIP-NO 12 => count=3 first=1 last=5"],
      after:
        "The count came for free. There is no current record yet, but the open's *forward pointer* is at the first entry and its *backward pointer* at the last.",
      show: { set: "TRIPS" },
      sees: { chain: [1, 3, 5] },
    },
    {
      before: "DBGET mode 5 reads whichever record the forward pointer names.",
      calls: ['DBGET TRIPS 5 => record=1 backward=0 forward=3 PORT="OBAN"'],
      after:
        "Record 1 is now current. Its two links have become the open's pointers, and are in halfwords 7 to 10 as well.",
      show: { set: "TRIPS" },
    },
    {
      before: "A program repeats the call until the condition is not 0.",
      calls: [
        "DBGET TRIPS 5 => record=3 backward=1 forward=5",
        "DBGET TRIPS 5 => record=5 forward=0",
        "DBGET TRIPS 5 => 15",
      ],
      after:
        "Condition 15 is the end of the chain. DBFIND followed by this loop is the heart of most IMAGE programs; it does the work of `WHERE SHIP_NO = 12`.",
      show: { set: "TRIPS" },
    },
    {
      before:
        "A trip is on one chain for each of its paths. DBFIND on PORT makes that the *current path*. Mode 6 reads backward, so the newest comes first.",
      calls: [
        'DBFIND TRIPS 1 PORT "OBAN" => count=3 first=1 last=5',
        "DBGET TRIPS 6 => record=5 backward=4",
        "DBGET TRIPS 6 => record=4 SHIP-NO=24",
      ],
      after:
        "The same records, other links. Record 5 comes after record 3 for its ship, and after record 4 for its port.",
      show: { set: "TRIPS" },
      sees: { chain: [1, 4, 5] },
    },
  ],
};
