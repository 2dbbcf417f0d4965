-- What each program in examples/ should print, worked out without the library.
SELECT 'Opened DEPOT as class 64';
SELECT format('Customer 1001 has %d order lines for %d units', count(*), sum(QUANTITY))
FROM ORDER_LINES WHERE CUSTOMER_NO = 1001;
SELECT format('The first is for %s on %s', PRODUCT_NO, ORDER_DAY)
FROM ORDER_LINES WHERE CUSTOMER_NO = 1001 ORDER BY ORDER_DAY, ORDER_NO, LINE_NO LIMIT 1;
SELECT 'Customer 1001 is Harbour Joinery of Aberdeen';
SELECT format('There are %d products, starting with %s', count(*) OVER (), PRODUCT_NO)
FROM PRODUCTS ORDER BY IMAXSOFT13_SEQ_NO LIMIT 1;
SELECT 'Customer 2001 is Quayside Rigging of Hull';
SELECT 'Customer 2001 is Quayside Rigging of Leith';
SELECT format('CUSTOMERS holds %d of 211 entries of 32 halfwords', count(*)) FROM CUSTOMERS;
SELECT 'Customer 2001: THERE IS NO ENTRY WITH THE SPECIFIED KEY VALUE

TURBOIMAGE RESULT: RETURN STATUS=17
DBGET, MODE 7, ON CUSTOMERS OF DEPOT
THERE IS NO ENTRY WITH THE SPECIFIED KEY VALUE

Closed';
