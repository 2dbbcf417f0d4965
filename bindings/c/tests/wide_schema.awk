# Writes the schema of WIDE, which has as many sets and items, and as long an entry, as can be.
BEGIN {
    print "BEGIN DATABASE WIDE; PASSWORDS: ITEMS:"
    for (item = 1; item <= 1200; item++) print "V" item ", I1;"
    print "SETS:"
    for (set = 1; set <= 240; set++) {
        print "NAME: S" set ", DETAIL; ENTRY:"
        last = set == 1 ? 255 : 5 * set
        for (item = 5 * set - 4; item < last; item++) print "V" item ","
        print "V" last "; CAPACITY: 5;"
    }
    print "END."
}
