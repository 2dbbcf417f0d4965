// FERRY, the lessons' database. It is small enough for every record to be in sight.

/** `shipPath` is the search item that joins TRIPS to SHIPS, with any sort item. */
export const ferry = (
  shipPath = "SHIP-NO(!SHIPS)",
): string => `BEGIN DATABASE FERRY;  << Ships and their trips >>

PASSWORDS:

ITEMS:
  SHIP-NO,  I2;   << a 32-bit integer >>
  SHIP,     X8;   << 8 characters >>
  SEATS,    I1;   << a 16-bit integer >>
  PORT,     U8;   << 8 upper-case characters >>
  DAY,      X4;   << MMDD >>
  BOOKED,   I1;

SETS:
  NAME:     SHIPS, MANUAL;
  ENTRY:    SHIP-NO(1), SHIP, SEATS;
  CAPACITY: 7;

  NAME:     PORTS, AUTOMATIC;
  ENTRY:    PORT(1);
  CAPACITY: 5;

  NAME:     TRIPS, DETAIL;
  ENTRY:    ${shipPath}, PORT(PORTS), DAY, BOOKED;
  CAPACITY: 8(4);
END.
`;

export const SHIPS = `DBPUT SHIPS @; 12 "Puffin" 220
DBPUT SHIPS @; 15 "Gannet" 120
DBPUT SHIPS @; 24 "Skua" 80`;

export const TRIPS = `DBPUT TRIPS @; 12 "OBAN" "0601" 140
DBPUT TRIPS @; 15 "LERWICK" "0601" 95
DBPUT TRIPS @; 12 "LERWICK" "0602" 210
DBPUT TRIPS @; 24 "OBAN" "0602" 60
DBPUT TRIPS @; 12 "OBAN" "0604" 180`;

/** Three ships and five trips, with user A in sole charge. */
export const ALONE = `DBOPEN FERRY ; 3\n${SHIPS}\n${TRIPS}`;

/** The same, with users A and B both in access mode 1. */
export const SHARED = `${ALONE}\nDBCLOSE 1\nDBOPEN FERRY ; 1\nb: DBOPEN FERRY ; 1`;
