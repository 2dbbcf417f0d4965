import { ALONE, ferry, SHIPS } from "./ferry.ts";
import type { Lesson } from "./types.ts";

export const automaticMasters: Lesson = {
  id: "automatic-masters",
  title: "Automatic masters",
  schema: ferry(),
  setup: `DBOPEN FERRY ; 3\n${SHIPS}`,
  scene: "FERRY has three ships, and no trips yet.",
  steps: [
    {
      before:
        "TRIPS has paths to two masters. SHIPS is a *manual master*, which programs fill. Try a trip for a ship that it lacks.",
      calls: ['DBPUT TRIPS @; 99 "OBAN" "0601" 140 => 101'],
      after:
        "Condition 101 is 100 plus the number of the path that has no master entry. A manual master works as a foreign key does.",
      show: { view: "schema" },
    },
    {
      before:
        "PORTS is an *automatic master*, and it is empty. Watch it as a trip to Oban is added.",
      calls: ['DBPUT TRIPS @; 12 "OBAN" "0601" 140 => record=1'],
      after:
        "IMAGE added OBAN by itself. An automatic master holds only keys and chain heads, so it works as an index does.",
      show: { set: "PORTS" },
    },
    {
      before: "Add a second trip to Oban, and one to Lerwick.",
      calls: [
        'DBPUT TRIPS @; 15 "OBAN" "0602" 95 => record=2',
        'DBPUT TRIPS @; 24 "LERWICK" "0602" 60 => record=3',
      ],
      after:
        "OBAN is still there once, and its chain head now counts 2. A serial read of PORTS would give each port in use, as `SELECT DISTINCT` does.",
      show: { set: "PORTS" },
    },
    {
      before: "Programs may read an automatic master. May they add to it?",
      calls: ['DBPUT PORTS PORT="WICK" => -24'],
      after:
        "No. A negative condition usually means a fault in the program, where a positive one is a fact about the data.",
      show: { set: "PORTS" },
    },
    {
      before:
        "Now delete the only trip to Lerwick. DBDELETE takes no key: it removes the current record, so read the trip first.",
      calls: [
        'DBFIND TRIPS 1 PORT "LERWICK" => count=1',
        "DBGET TRIPS 5 => record=3",
        "DBDELETE TRIPS => record=3",
        'DBFIND TRIPS 1 PORT "LERWICK" => 17',
      ],
      after:
        "LERWICK went with its last trip, so DBFIND gives 17. Skua has no trips now either, but a manual master keeps its entry: DBFIND on it would succeed with a count of 0.",
      show: { set: "PORTS" },
    },
  ],
};

export const sortedChains: Lesson = {
  id: "sorted-chains",
  title: "Sorted chains",
  schema: ferry("SHIP-NO(!SHIPS(DAY))"),
  setup: `DBOPEN FERRY ; 3\n${SHIPS}`,
  scene: "FERRY has three ships, and no trips yet. The path from SHIPS is sorted by DAY.",
  steps: [
    {
      before:
        "A new entry normally joins the end of its chain. Here the schema says `SHIP-NO(!SHIPS(DAY))`, which makes DAY the path's *sort item*. Add two trips in date order.",
      calls: [
        'DBPUT TRIPS @; 12 "OBAN" "0610" 140 => record=1 count=1',
        'DBPUT TRIPS @; 12 "OBAN" "0620" 90 => record=2 count=2 backward=1',
      ],
      after:
        "No surprise yet. DBPUT reports the length of the chain, and the new entry's neighbours in it.",
      show: { set: "TRIPS" },
      sees: { chain: [1, 2] },
    },
    {
      before: "Now a late booking, for a day between the two, and then one for a day before both.",
      calls: [
        'DBPUT TRIPS @; 12 "OBAN" "0615" 75 => record=3 backward=1 forward=2',
        'DBPUT TRIPS @; 12 "OBAN" "0601" 200 => record=4 backward=0 forward=1',
      ],
      after:
        "Each took the next free record, and nothing moved: only the links are in order. An HP 3000 finds the place by searching back from the chain's end, so long sorted chains made DBPUT slow there.",
      show: { set: "TRIPS" },
      sees: { chain: [4, 1, 3, 2] },
    },
    {
      before:
        "What breaks a tie? Add a second trip on 0610, with fewer seats booked than the first.",
      calls: ['DBPUT TRIPS @; 12 "OBAN" "0610" 20 => record=5 backward=4 forward=1'],
      after:
        "It went in front of the older one. Ties are broken by all the items that follow the sort item in the entry, here BOOKED. Programs rely on this *extended sort field* without ever naming it.",
      show: { set: "TRIPS" },
      sees: { chain: [4, 5, 1, 3, 2] },
    },
    {
      before:
        "Sorting belongs to a path, not to the set. The same five trips are also on the chain for Oban.",
      calls: ['DBFIND TRIPS 1 PORT "OBAN" => count=5 first=1 last=5'],
      after: "That path has no sort item, so its chain is in order of arrival.",
      show: { set: "TRIPS" },
      sees: { chain: [1, 2, 3, 4, 5] },
    },
    {
      before:
        "Search and sort items are *critical items*: changing one means relinking the entry. Try to move the first trip to the end of the month.",
      calls: [
        "DBFIND TRIPS 1 SHIP-NO 12 => first=4",
        "DBGET TRIPS 5 => record=4",
        'DBUPDATE TRIPS DAY="0630" => 41',
      ],
      after: "Condition 41. This is why older programs delete an entry and put it again.",
      show: { set: "TRIPS" },
    },
    {
      before: "DBCONTROL mode 5 turns on *critical item update* for this open.",
      calls: ["DBCONTROL 5", 'DBUPDATE TRIPS DAY="0630" => record=4'],
      after:
        "Record 4 is now last in the chain. The open's forward pointer still names record 5, so a loop that carried on would meet this trip a second time.",
      show: { set: "TRIPS" },
      sees: { chain: [5, 1, 3, 2, 4] },
    },
  ],
};

export const deleteChain: Lesson = {
  id: "delete-chain",
  title: "The delete chain",
  schema: ferry(),
  setup: ALONE,
  scene: "FERRY has three ships and five trips.",
  steps: [
    {
      before:
        "A detail fills its records from 1 up, and the highest ever used is its *high-water mark*. DBGET mode 4 reads a record by its number. Delete record 2 and then record 4.",
      calls: [
        "DBGET TRIPS 4 @; 2 => record=2",
        "DBDELETE TRIPS",
        "DBGET TRIPS 4 @; 4 => record=4",
        "DBDELETE TRIPS",
      ],
      after:
        "The mark stays at 5, and no entry moves. The freed records are linked in the *delete chain*, with the last one freed at its head.",
      show: { set: "TRIPS" },
      sees: { freed: [4, 2], rows: { 4: "goes on to #2", 6: "never used" } },
    },
    {
      before: "Which record will the next trip get?",
      calls: ['DBPUT TRIPS @; 12 "OBAN" "0605" 30 => record=4 backward=5'],
      after:
        "Record 4, the head of the delete chain. It still joins the end of Puffin's chain, after record 5: a chain keeps the order of arrival whatever the record numbers are.",
      show: { set: "TRIPS" },
      sees: { freed: [2], chain: [1, 3, 5, 4] },
    },
    {
      before: "Two more.",
      calls: [
        'DBPUT TRIPS @; 12 "OBAN" "0606" 45 => record=2',
        'DBPUT TRIPS @; 12 "OBAN" "0607" 50 => record=6',
      ],
      after:
        "The mark rose only once the delete chain was empty. So a serial read of a detail is not in order of arrival, and a saved record number may come to mean another entry.",
      show: { set: "TRIPS" },
      sees: { freed: [], chain: [1, 3, 5, 4, 2, 6] },
    },
    {
      before:
        "Every set has a fixed *capacity*, unless its schema lets it expand. TRIPS has 8 records.",
      calls: [
        'DBPUT TRIPS @; 15 "OBAN" "0608" 10 => record=7',
        'DBPUT TRIPS @; 15 "OBAN" "0609" 10 => record=8',
        'DBPUT TRIPS @; 15 "OBAN" "0610" 10 => 16',
      ],
      after:
        "Condition 16: the set is full. OpenTURBO keeps the limit because programs test for it; the setting `grow` lifts it.",
      show: { set: "TRIPS" },
    },
  ],
};

export const migratingSecondaries: Lesson = {
  id: "migrating-secondaries",
  title: "Migrating secondaries",
  schema: ferry(),
  setup: "DBOPEN FERRY ; 3",
  scene: "FERRY is empty. SHIPS has 7 records.",
  steps: [
    {
      before:
        "A master entry belongs in the record that its key hashes to, its *primary address*. For an integer key that is the remainder after dividing by the capacity, 7.",
      calls: ['DBPUT SHIPS @; 8 "Puffin" 220 => record=1 count=1'],
      after: "8 leaves 1, so Puffin is in record 1. An entry at its own address is a *primary*.",
      show: { set: "SHIPS" },
      sees: { rows: { 1: "primary" } },
    },
    {
      before: "15 and 22 leave 1 too. Keys that share an address are *synonyms*.",
      calls: [
        'DBPUT SHIPS @; 15 "Gannet" 120 => record=2 count=2',
        'DBPUT SHIPS @; 22 "Skua" 80 => record=3 count=3',
      ],
      after:
        "Each became a *secondary*: it borrowed a free record nearby, and joined the primary's *synonym chain*. A keyed read goes to the primary and then along this chain.",
      show: { set: "SHIPS" },
      sees: { chain: [1, 2, 3], rows: { 2: "secondary of #1" } },
    },
    {
      before: "Ship 9 belongs in record 2, which Gannet has only borrowed.",
      calls: [
        'DBPUT SHIPS @; 9 "Fulmar" 150 => record=2 count=1',
        "DBGET SHIPS 7 @; 15 => record=4",
      ],
      after:
        "Fulmar took its own address, and Gannet moved to record 4. It is a *migrating secondary*: its record number changed although no call named it.",
      show: { set: "SHIPS" },
      sees: { chain: [1, 4, 3], rows: { 2: "Fulmar", 4: "Gannet" } },
    },
    {
      before:
        "Now the classic bug. A program sets out to empty the master: read serially, delete, repeat.",
      calls: [
        "DBCLOSE SHIPS 3",
        'DBGET SHIPS 2 => record=1 SHIP="Puffin"',
        "DBDELETE SHIPS => record=1 count=2",
      ],
      after:
        "Record 1 is not empty. A synonym chain needs its primary, so Gannet has migrated again, into the record that the program has just dealt with. Halfwords 5 and 6 give the warning.",
      show: { set: "SHIPS" },
      sees: { chain: [1, 3], rows: { 1: "Gannet", 4: "empty" } },
    },
    {
      before: "The program does not look at them, and reads on.",
      calls: [
        'DBGET SHIPS 2 => record=2 SHIP="Fulmar"',
        "DBDELETE SHIPS",
        'DBGET SHIPS 2 => record=3 SHIP="Skua"',
        "DBDELETE SHIPS",
        "DBGET SHIPS 2 => 11",
      ],
      after:
        "End of file, and Gannet is still there. The cure is to read the same record again with DBGET mode 1, and delete again, for as long as DBDELETE reports synonyms left.",
      show: { set: "SHIPS" },
      sees: { rows: { 1: "Gannet", 2: "empty", 3: "empty" } },
    },
  ],
};
