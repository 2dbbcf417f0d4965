      * Passes modes as literals, which GnuCOBOL makes native although
      * COMP is big-endian. It shows each call's condition.
       IDENTIFICATION DIVISION.
       PROGRAM-ID. LITERALS.
       DATA DIVISION.
       WORKING-STORAGE SECTION.
       COPY "openturbo.cpy".
       01  SHOP                    PIC X(8) VALUE "  SHOP;".
       01  PART                    PIC S9(9) COMP VALUE 258.
       01  OPENING                 PIC X(8).
       PROCEDURE DIVISION.
           ACCEPT OPENING FROM COMMAND-LINE.
           IF OPENING = "literal"
               CALL "DBOPEN" USING SHOP, OT-DUMMY, 3, OT-STATUS
           ELSE
               CALL "DBOPEN" USING SHOP, OT-DUMMY, OT-MODE-3, OT-STATUS.
           DISPLAY "class " OT-LENGTH.
           CALL "DBPUT" USING SHOP, "PARTS;", 1, OT-STATUS, "PART;",
               PART.
           DISPLAY "put " OT-CONDITION.
           CALL "DBEXPLAIN" USING OT-STATUS.
           STOP RUN.
