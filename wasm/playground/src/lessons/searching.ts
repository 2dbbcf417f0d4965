import type { Lesson } from "./types.ts";

export const finds: Lesson = {
  id: "finds",
  title: "Wildcard and SQL finds",
  setup: "DBOPEN DEPOT ; 5",
  scene: "DEPOT, the sample database, is open for reading.",
  steps: [
    {
      before:
        "Hashing finds only whole keys. PRODUCTS is declared `INDEXED`, so it also has a B-tree that keeps its keys in order. IMAGE's wildcard is `@`. Look for all the bolts.",
      calls: ['DBFIND STOCK-MOVES 1 PRODUCT-NO "BOLT@" => 17'],
      after:
        "Nothing. So that old programs keep their meaning, mode 1 takes `@` as an ordinary character until it is told otherwise.",
      show: { set: "PRODUCTS" },
    },
    {
      before: "DBCONTROL mode 15 tells it. With an index, DBFIND works on the master too.",
      calls: [
        "DBCONTROL 15",
        'DBFIND PRODUCTS 1 PRODUCT-NO "BOLT@" => count=8',
        'DBGET PRODUCTS 5 PRODUCT-NO,ON-HAND; => PRODUCT-NO="BOLT-M04"',
        'DBGET PRODUCTS 5 *; => PRODUCT-NO="BOLT-M05"',
      ],
      after:
        "Eight keys start with BOLT, and chained reads now give them in key order, wherever their records are. Only what comes before the wildcard counts.",
      show: { set: "PRODUCTS" },
    },
    {
      before:
        "On a detail, an indexed find joins the chains of all the keys that fit into one *super-chain*. Mode 4 takes a range.",
      calls: [
        'DBFIND STOCK-MOVES 4 PRODUCT-NO [] "WASH-M04" "WASH-M08"',
        'DBGET STOCK-MOVES 5 => PRODUCT-NO="WASH-M04"',
      ],
      after:
        "DBFIND's count was that of four chains together. At the end of this one, mode 5 goes on with the chain of WASH-M05, so the program's loop needs no change.",
      show: { set: "STOCK-MOVES" },
    },
    {
      before:
        "OpenTURBO adds DBFIND mode 88, whose argument is an SQL condition on any of the set's items. A `-` in an item's name becomes `_`.",
      calls: [
        `DBFIND ORDER-LINES 88 CUSTOMER-NO "STATUS = 'OPEN' AND QUANTITY >= 10 ORDER BY QUANTITY DESC"`,
        'DBGET ORDER-LINES 5 ORDER-NO,QUANTITY,STATUS; => STATUS="OPEN"',
      ],
      after:
        "The entries that meet the condition are read as if they were a chain, in the order asked for.",
      show: { set: "ORDER-LINES" },
    },
    {
      before: "Underneath, each set is an SQL table. See what the server is asked.",
      calls: ['DBFIND ORDER-LINES 88 CUSTOMER-NO "QUANTITY > 500" => 17'],
      after:
        "The condition is parsed, and written again with its values bound, so a caller's text is never run as SQL. Select any earlier call in the console to see its statements.",
      show: { view: "sql" },
      sees: { sql: "QUANTITY" },
    },
  ],
};

export const security: Lesson = {
  id: "security",
  title: "Security",
  setup: "DBOPEN DEPOT ; 5\nDBCLOSE 1",
  scene: "Nobody has DEPOT, the sample database, open.",
  steps: [
    {
      before:
        "IMAGE has no user names. The schema lists passwords, and DBOPEN turns one into a *user class* from 1 to 63. Sets and items have *class lists*, written `(readers/writers)`.",
      calls: ["DBOPEN DEPOT Browse 1 => class=10"],
      after:
        "Halfword 2 has the class. `CUSTOMERS (10,30/20)` lets class 10 read the set, but `CREDIT-LIMIT (/20)` keeps that item for class 20.",
      show: { view: "schema" },
    },
    {
      before: "Ask for every item, and then for the credit limit by name.",
      calls: [
        'DBGET CUSTOMERS 7 @; 1001 => length=29 COMPANY="Harbour Joinery"',
        "DBGET CUSTOMERS 7 CREDIT-LIMIT; 1001 => -52",
      ],
      after:
        "`@;` left the item out without a word, so the buffer's layout depends on the password. By name it gives -52, as if there were no such item. The picture sees everything, and shades what the class cannot.",
      show: { set: "CUSTOMERS" },
      sees: { hidden: ["CREDIT-LIMIT"] },
    },
    {
      before: "Class 10 is in no write list. A lock does not help.",
      calls: [
        "DBLOCK 1",
        "DBUPDATE CUSTOMERS DISCOUNT=50 => 42",
        "DBDELETE CUSTOMERS => -23",
        "DBUNLOCK",
      ],
      after:
        "42 says that the item is read-only, and -23 that the class may not add to or delete from the set.",
      show: { set: "CUSTOMERS" },
    },
    {
      before: "User B has the password of class 20, which is in the set's write list.",
      calls: ["b: DBOPEN DEPOT Sales 1 => class=20", "b: DBGET CUSTOMERS 7 @; 1001 => length=32"],
      after:
        "The same call gave three more halfwords. In the access modes that modify, a class that may write a set has all of its items, whatever their own lists say.",
      show: { set: "CUSTOMERS", user: "b" },
      sees: { hidden: [] },
    },
    {
      before: "Last, a mistake: passwords are case-sensitive.",
      calls: ["b: DBCLOSE 1", "b: DBOPEN DEPOT SALES 1 => -21"],
      after:
        "A wrong password is not in itself an error: it gives class 0. DBOPEN failed only because class 0 may read nothing in DEPOT. Where a set has no class lists, anyone can open the database and read it.",
      show: { set: "CUSTOMERS", user: "b" },
    },
  ],
};
