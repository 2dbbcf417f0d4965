import { ALONE, ferry, SHARED } from "./ferry.ts";
import type { Lesson } from "./types.ts";

const USERS = { view: "users" } as const;

export const locking: Lesson = {
  id: "locking",
  title: "Locking",
  schema: ferry(),
  setup: SHARED,
  scene: "Users A and B both have FERRY open in access mode 1.",
  steps: [
    {
      before:
        "Access mode 1 lets many programs change a database at once. IMAGE never takes a lock for them; it only insists that they have one. User A tries to book seats without.",
      calls: ["DBGET TRIPS 4 @; 1 => BOOKED=140", "DBUPDATE TRIPS BOOKED=142 => -12"],
      after: "Condition -12: no *covering lock*. The read needed none.",
      show: USERS,
      sees: { locks: [] },
    },
    {
      before:
        "DBLOCK can lock the database, a set, or the entries in which an item has some value. Mode 5 takes such *descriptors*. A locks the trips of ship 12, and B those of ship 15.",
      calls: [
        "DBLOCK [TRIPS SHIP-NO = 12] 5 => locks=1",
        "DBUPDATE TRIPS BOOKED=142",
        "b: DBLOCK [TRIPS SHIP-NO = 15] 5 => locks=1",
      ],
      after:
        "Both are granted. A lock names a value, not a record, so it also covers trips that do not exist yet.",
      show: USERS,
      sees: { locks: ["A TRIPS: SHIP-NO = 12", "B TRIPS: SHIP-NO = 15"] },
    },
    {
      before:
        "Now B wants ship 12. The even modes of DBLOCK are *conditional*: they refuse where they would have to wait.",
      calls: [
        "b: DBUNLOCK => locks=1",
        "b: DBLOCK [TRIPS SHIP-NO = 12] 6 => 25",
        'b: DBLOCK [TRIPS PORT = "WICK"] 6 => 24',
        "b: DBGET TRIPS 4 @; 1 => BOOKED=142",
      ],
      after:
        "25 says that those entries are locked. 24 is the surprise: no trip goes to Wick, but all entry locks in a set must use the same item. And B could still read A's entry: locks never stop a read.",
      show: USERS,
    },
    {
      before: "The odd modes wait. B asks for the whole set, with mode 3.",
      calls: ["b: DBLOCK TRIPS 3 => locks=1"],
      after:
        "The call has not returned. B is in the queue, and its program stands still for as long as it takes.",
      show: USERS,
      sees: { queue: ["B TRIPS"] },
    },
    {
      before: "DBUNLOCK releases all of an open's locks. There is no way to release just one.",
      calls: ["DBUNLOCK => locks=1"],
      after:
        "B's DBLOCK returned at that moment. Whatever B read before it had the lock may be out of date, so careful programs lock, read again, and only then update.",
      show: USERS,
      sees: { locks: ["B TRIPS"], queue: [] },
    },
  ],
};

export const deadlock: Lesson = {
  id: "deadlock",
  title: "Deadlock",
  schema: ferry(),
  setup: SHARED,
  scene: "Users A and B both have FERRY open in access mode 1.",
  steps: [
    {
      before: "Two programs each need both sets. A starts with SHIPS, and B with TRIPS.",
      calls: ["DBLOCK SHIPS 3 => locks=1", "b: DBLOCK TRIPS 3 => locks=1"],
      after:
        "So far, so good. On an HP 3000 only a program with the MR capability could ask for a second lock while it held one, for the reason that comes next.",
      show: USERS,
      sees: { locks: ["A SHIPS", "B TRIPS"] },
    },
    {
      before: "B now asks for SHIPS.",
      calls: ["b: DBLOCK SHIPS 3 => locks=1"],
      after: "B waits for A, and keeps TRIPS while it does.",
      show: USERS,
      sees: { queue: ["B SHIPS"] },
    },
    {
      before: "If A asks for TRIPS, each will be waiting for the other.",
      calls: ["DBLOCK TRIPS 3 => 26"],
      after:
        "Condition 26: the wait could never end. An HP 3000 noticed only after DBCONTROL mode 7, and otherwise hung both programs. OpenTURBO always notices. A still holds SHIPS, so B is still waiting.",
      show: USERS,
      sees: { locks: ["A SHIPS", "B TRIPS"], queue: ["B SHIPS"] },
    },
    {
      before:
        "The program that gets 26 must let go of everything. It then asks for both sets in a single call.",
      calls: ["DBUNLOCK => locks=1", "DBLOCK [TRIPS @] [SHIPS @] 5 => locks=2"],
      after:
        "B has both sets, and A waits. It waits for SHIPS although it named TRIPS first: IMAGE sorts the descriptors of a call, so all callers take locks in the same order.",
      show: USERS,
      sees: { locks: ["B TRIPS", "B SHIPS"], queue: ["A SHIPS"] },
    },
    {
      before: "B finishes its work.",
      calls: ["b: DBUNLOCK => locks=2"],
      after:
        "A gets both. Programs that ask for everything in one DBLOCK cannot deadlock in one database.",
      show: USERS,
      sees: { locks: ["A SHIPS", "A TRIPS"], queue: [] },
    },
  ],
};

export const undo: Lesson = {
  id: "undo",
  title: "Undo",
  schema: ferry(),
  setup: `${ALONE}\nDBCLOSE 1\nDBOPEN FERRY ; 1\nb: DBOPEN FERRY ; 5`,
  scene: "User A has FERRY open to change it, and user B to read it.",
  steps: [
    {
      before:
        "Each DBPUT, DBUPDATE and DBDELETE is normally final. DBXBEGIN starts a *dynamic transaction*, whose changes stand or fall together. A cancels one of Puffin's trips.",
      calls: ["DBLOCK TRIPS 3", "DBXBEGIN", "DBGET TRIPS 4 @; 3 => record=3", "DBDELETE TRIPS"],
      after: "Record 3 has left its chain, and is on the delete chain.",
      show: { set: "TRIPS" },
      sees: { chain: [1, 5], freed: [3] },
    },
    {
      before: "What does user B see?",
      calls: ["b: DBFIND TRIPS 1 SHIP-NO 12 => count=3"],
      after:
        "Still three trips; switch between A and B to compare. Here OpenTURBO differs from an HP 3000, where others saw a change at once. Its transactions are those of the SQL engine.",
      show: { set: "TRIPS", user: "b" },
      sees: { chain: [1, 3, 5], freed: [] },
    },
    {
      before: "A adds a trip in its place, and then tries to release its lock.",
      calls: ['DBPUT TRIPS @; 12 "WICK" "0603" 210 => record=3', "DBUNLOCK => -230"],
      after:
        "Condition -230. Once a transaction has changed something its locks must stay, or there might be no way back.",
      show: { set: "TRIPS" },
      sees: { chain: [1, 5, 3], rows: { 3: "WICK" } },
    },
    {
      before: "A thinks better of it.",
      calls: ["DBXUNDO", "DBFIND TRIPS 1 SHIP-NO 12 => count=3 last=5"],
      after:
        "The trip to Lerwick is back, in its own record and at its own place in the chain. WICK has gone from the automatic master too.",
      show: { set: "TRIPS" },
      sees: { chain: [1, 3, 5], rows: { 3: "LERWICK" } },
    },
    {
      before: "DBXEND keeps a transaction's changes.",
      calls: [
        "DBXBEGIN",
        'DBPUT TRIPS @; 12 "WICK" "0605" 40 => record=6',
        "DBXEND",
        "DBUNLOCK => locks=1",
        "b: DBFIND TRIPS 1 SHIP-NO 12 => count=4",
      ],
      after:
        "Now B sees it. Do not mistake DBBEGIN and DBEND, without the X, for these: they only mark the log, and can undo nothing.",
      show: { set: "TRIPS", user: "b" },
      sees: { chain: [1, 3, 5, 6] },
    },
  ],
};
