{ A tour of the intrinsics on DEPOT, the sample database.

    openturbo demo --keep .
    fpc -FE. -Fl$(pkg-config --variable=libdir openturbo) examples/pascal/depot.pas && ./depot }
program Depot;

{$mode objfpc}{$H+}{$calling cdecl}{$packrecords 2}
{$linklib openturbo}{$linklib c}

uses SysUtils;

type
  TStatus = record
    Condition, Length: Int16;
    RecordNo, Count, Backward, Forward: Int32;
  end;
  TCustomer = record
    CustomerNo: Int32;
    Company: array[1..32] of Char;
    City: array[1..16] of Char;
  end;

{ Names and lists go as PChar. An untyped or constref parameter is passed by address. }
procedure dbopen(var Base; Password: PChar; constref Mode: Int16; var Status); external;
procedure dbclose(var Base; DSet: PChar; constref Mode: Int16; var Status); external;
procedure dbfind(var Base; DSet: PChar; constref Mode: Int16; var Status; Item: PChar;
  constref Argument); external;
procedure dbget(var Base; DSet: PChar; constref Mode: Int16; var Status; List: PChar; out Buffer;
  Argument: Pointer); external;
procedure dbput(var Base; DSet: PChar; constref Mode: Int16; var Status; List: PChar;
  constref Buffer); external;
procedure dbupdate(var Base; DSet: PChar; constref Mode: Int16; var Status; List: PChar;
  constref Buffer); external;
procedure dbdelete(var Base; DSet: PChar; constref Mode: Int16; var Status); external;
procedure dbinfo(var Base; Qualifier: PChar; constref Mode: Int16; var Status; out Buffer); external;
procedure dblock(var Base; Qualifier: Pointer; constref Mode: Int16; var Status); external;
procedure dbunlock(var Base; DSet: PChar; constref Mode: Int16; var Status); external;
procedure dberror(var Status; out Buffer; out Length: Int16); external;
procedure dbexplain(var Status); external;

const
  CustomerList = 'CUSTOMER-NO,COMPANY,CITY;';

var
  Base: array[1..8] of Char = '  DEPOT;';
  Status: TStatus;

{ Pascal keeps its output apart from C's, so it is flushed first. }
procedure Explain;
begin
  Flush(Output);
  dbexplain(Status);
end;

procedure Expect(Condition: Int16);
begin
  if Status.Condition <> Condition then
  begin
    Explain;
    Halt(1);
  end;
end;

{ Reads a customer's order lines while nobody can change them. Gives the first one's record. }
function ReadChain(CustomerNo: Int32): Int32;
var
  Lock: record
    Count, Length: Int16;
    DSet, Item: array[1..16] of Char;
    Comparison: array[1..2] of Char;
    Value: Int32;
  end = (Count: 1; Length: 20; DSet: 'ORDER-LINES;'; Item: 'CUSTOMER-NO;'; Comparison: '= ';
    Value: 0);
  Quantity: Int32;
  Lines: Int32 = 0;
  Units: Int32 = 0;
begin
  Lock.Value := CustomerNo;
  dblock(Base, @Lock, 5, Status);
  Expect(0);
  dbfind(Base, 'ORDER-LINES;', 1, Status, 'CUSTOMER-NO;', CustomerNo);
  Expect(0);
  Result := Status.Forward;
  repeat
    dbget(Base, 'ORDER-LINES;', 5, Status, 'QUANTITY;', Quantity, nil);
    if Status.Condition <> 0 then Break;
    Inc(Lines);
    Inc(Units, Quantity);
  until False;
  Expect(15);
  dbunlock(Base, nil, 1, Status);
  Expect(0);
  WriteLn('Customer ', CustomerNo, ' has ', Lines, ' order lines for ', Units, ' units');
end;

procedure ReadByRecord(RecordNo: Int32);
var
  Line: record ProductNo, OrderDay: array[1..8] of Char; end;
begin
  dbget(Base, 'ORDER-LINES;', 4, Status, 'PRODUCT-NO,ORDER-DAY;', Line, @RecordNo);
  Expect(0);
  WriteLn('The first is for ', Line.ProductNo, ' on ', Line.OrderDay);
end;

procedure ReadByKey(CustomerNo: Int32);
var
  Customer: TCustomer;
begin
  dbget(Base, 'CUSTOMERS;', 7, Status, CustomerList, Customer, @CustomerNo);
  Expect(0);
  WriteLn('Customer ', CustomerNo, ' is ', Trim(Customer.Company), ' of ', Trim(Customer.City));
end;

procedure ReadSerially;
var
  ProductNo: array[1..8] of Char;
  Products: Int32 = -1;
begin
  repeat
    Inc(Products);
    dbget(Base, 'PRODUCTS;', 2, Status, 'PRODUCT-NO;', ProductNo, nil);
  until Status.Condition <> 0;
  Expect(11);
  dbclose(Base, 'PRODUCTS;', 3, Status);
  Expect(0);
  dbget(Base, 'PRODUCTS;', 2, Status, '*;', ProductNo, nil);
  Expect(0);
  WriteLn('There are ', Products, ' products, starting with ', ProductNo);
end;

procedure AddUpdateDelete(CustomerNo: Int32);
var
  Customer: TCustomer;
begin
  dblock(Base, PChar('CUSTOMERS;'), 3, Status);
  Expect(0);
  Customer.CustomerNo := CustomerNo;
  Customer.Company := Format('%-32s', ['Quayside Rigging']);
  Customer.City := Format('%-16s', ['Hull']);
  dbput(Base, 'CUSTOMERS;', 1, Status, CustomerList, Customer);
  Expect(0);
  ReadByKey(CustomerNo);

  Customer.City := Format('%-16s', ['Leith']);
  dbupdate(Base, 'CUSTOMERS;', 1, Status, 'CITY;', Customer.City);
  Expect(0);
  ReadByKey(CustomerNo);

  dbdelete(Base, 'CUSTOMERS;', 1, Status);
  Expect(0);
  dbunlock(Base, nil, 1, Status);
  Expect(0);
end;

procedure DescribeCustomers;
var
  Info: record
    Name: array[1..16] of Char;
    Kind: array[1..2] of Char;
    EntryLength, BlockingFactor: Int16;
    Unused, Entries, Capacity: Int32;
  end;
begin
  dbinfo(Base, 'CUSTOMERS;', 202, Status, Info);
  Expect(0);
  WriteLn(Trim(Info.Name), ' holds ', Info.Entries, ' of ', Info.Capacity, ' entries of ',
    Info.EntryLength, ' halfwords');
end;

procedure ExplainAnError(CustomerNo: Int32);
var
  Customer: TCustomer;
  Message: array[1..72] of Char;
  Length: Int16;
begin
  dbget(Base, 'CUSTOMERS;', 7, Status, CustomerList, Customer, @CustomerNo);
  Expect(17);
  dberror(Status, Message, Length);
  WriteLn('Customer ', CustomerNo, ': ', Copy(Message, 1, Length));
  Explain;
end;

begin
  dbopen(Base, ';', 1, Status);
  Expect(0);
  WriteLn('Opened DEPOT as class ', Status.Length);

  ReadByRecord(ReadChain(1001));
  ReadByKey(1001);
  ReadSerially;
  AddUpdateDelete(2001);
  DescribeCustomers;
  ExplainAnError(2001);

  dbclose(Base, nil, 1, Status);
  Expect(0);
  WriteLn('Closed');
end.
