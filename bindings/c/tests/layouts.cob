      * Writes an entry through the generated copybook, for layouts.c
      * to read through the generated header.
       IDENTIFICATION DIVISION.
       PROGRAM-ID. LAYOUTS.
       DATA DIVISION.
       WORKING-STORAGE SECTION.
       COPY "openturbo.cpy".
       COPY "awkward.cpy".
       01  HALF-OF-FIVE            COMP-1 VALUE 2.5.
       01  REAL-BYTES REDEFINES HALF-OF-FIVE PIC X(4).
       PROCEDURE DIVISION.
           CALL "DBOPEN" USING STATIC-BASE, OT-DUMMY, OT-MODE-3,
               OT-STATUS.
           MOVE -2 TO TYPES-I1.
           MOVE 70000 TO TYPES-J2.
           MOVE -5000000000 TO TYPES-I4.
           MOVE 9999 TO TYPES-K1.
           MOVE 5000000000 TO TYPES-K4.
           MOVE FUNCTION REVERSE (REAL-BYTES) TO TYPES-E2.
           MOVE -1234 TO TYPES-P8.
           MOVE -121 TO TYPES-Z4.
           MOVE "ABC" TO TYPES-ODD-TEXT (2).
           MOVE 12345 TO TYPES-PAIR (2).
           MOVE 255 TO TYPES-MANY (255).
           MOVE "OK" TO TYPES-LAST.
           CALL "DBPUT" USING STATIC-BASE, TYPES-DSET, OT-ONLY-MODE,
               OT-STATUS, TYPES-LIST, TYPES-ENTRY.
           IF OT-LENGTH * 2 NOT = FUNCTION LENGTH (TYPES-ENTRY)
               PERFORM FAILED.
           MOVE 7 TO END-WHY.
           MOVE 8 TO END-IT-S.
           CALL "DBPUT" USING STATIC-BASE, END-DSET, OT-ONLY-MODE,
               OT-STATUS, END-LIST, END-ENTRY.
           IF NOT OT-SUCCESS
               PERFORM FAILED.
           STOP RUN.
       FAILED.
           CALL "DBEXPLAIN" USING OT-STATUS.
           STOP RUN RETURNING 1.
