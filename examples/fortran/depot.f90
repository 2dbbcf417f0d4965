! A tour of the intrinsics on DEPOT, the sample database.
!
!   openturbo demo --keep .
!   gfortran -fno-underscoring examples/fortran/depot.f90 $(pkg-config --libs openturbo) -o depot
!   ./depot
!
! The calls are plain external ones, as in an HP FORTRAN 77 program. Each intrinsic gets the same
! types at every call, which spares the flag -fallow-argument-mismatch: names are text, and buffers
! are arrays of halfwords.
program depot
  implicit none
  character(8) :: base = '  DEPOT;'
  integer(2) :: status(10), buffer(32)
  integer(4) :: words(5)
  equivalence (status, words)

  call dbopen(base, ';', 1_2, status)
  call expect(0)
  print '(a, i0)', 'Opened DEPOT as class ', status(2)

  call read_by_record(read_chain(1001))
  call read_by_key(1001)
  call read_serially()
  call add_update_delete(2001)
  call describe_customers()
  call explain_an_error(2001)

  call dbclose(base, ';', 1_2, status)
  call expect(0)
  print '(a)', 'Closed'

contains

  ! Fortran keeps its output apart from C's, so it is flushed first.
  subroutine explain()
    flush (6)
    call dbexplain(status)
  end subroutine

  subroutine expect(condition)
    integer, intent(in) :: condition
    if (status(1) /= condition) then
      call explain()
      stop 1
    end if
  end subroutine

  ! The text in some halfwords of the buffer, without its trailing blanks.
  function text(first, last)
    integer, intent(in) :: first, last
    character(:), allocatable :: text
    text = trim(transfer(buffer(first:last), repeat(' ', 2 * (last - first + 1))))
  end function

  subroutine set_text(first, last, value)
    integer, intent(in) :: first, last
    character(*), intent(in) :: value
    character(2 * (last - first + 1)) :: padded
    padded = value
    buffer(first:last) = transfer(padded, buffer)
  end subroutine

  ! Reads a customer's order lines while nobody can change them. Gives the first one's record.
  integer function read_chain(customer_no) result(first)
    integer, intent(in) :: customer_no
    integer :: lines, units

    buffer(1:2) = [1_2, 20_2]
    call set_text(3, 10, 'ORDER-LINES;')
    call set_text(11, 18, 'CUSTOMER-NO;')
    call set_text(19, 19, '=')
    buffer(20:21) = transfer(customer_no, buffer)
    call dblock(base, buffer, 5_2, status)
    call expect(0)
    call dbfind(base, 'ORDER-LINES;', 1_2, status, 'CUSTOMER-NO;', customer_no)
    call expect(0)
    first = words(5)
    lines = 0
    units = 0
    do
      call dbget(base, 'ORDER-LINES;', 5_2, status, 'QUANTITY;', buffer, 0)
      if (status(1) /= 0) exit
      lines = lines + 1
      units = units + transfer(buffer(1:2), units)
    end do
    call expect(15)
    call dbunlock(base, ';', 1_2, status)
    call expect(0)
    print '(3(a, i0), a)', 'Customer ', customer_no, ' has ', lines, ' order lines for ', units, &
      ' units'
  end function

  subroutine read_by_record(record)
    integer, intent(in) :: record
    call dbget(base, 'ORDER-LINES;', 4_2, status, 'PRODUCT-NO,ORDER-DAY;', buffer, record)
    call expect(0)
    print '(4a)', 'The first is for ', text(1, 4), ' on ', text(5, 8)
  end subroutine

  subroutine read_by_key(customer_no)
    integer, intent(in) :: customer_no
    call dbget(base, 'CUSTOMERS;', 7_2, status, 'COMPANY,CITY;', buffer, customer_no)
    call expect(0)
    print '(a, i0, 4a)', 'Customer ', customer_no, ' is ', text(1, 16), ' of ', text(17, 24)
  end subroutine

  subroutine read_serially()
    integer :: products

    products = 0
    do
      call dbget(base, 'PRODUCTS;', 2_2, status, 'PRODUCT-NO;', buffer, 0)
      if (status(1) /= 0) exit
      products = products + 1
    end do
    call expect(11)
    call dbclose(base, 'PRODUCTS;', 3_2, status)
    call expect(0)
    call dbget(base, 'PRODUCTS;', 2_2, status, '*;', buffer, 0)
    call expect(0)
    print '(a, i0, 2a)', 'There are ', products, ' products, starting with ', text(1, 4)
  end subroutine

  subroutine add_update_delete(customer_no)
    integer, intent(in) :: customer_no

    call set_text(1, 8, 'CUSTOMERS;')
    call dblock(base, buffer, 3_2, status)
    call expect(0)
    buffer(1:2) = transfer(customer_no, buffer)
    call set_text(3, 18, 'Quayside Rigging')
    call set_text(19, 26, 'Hull')
    call dbput(base, 'CUSTOMERS;', 1_2, status, 'CUSTOMER-NO,COMPANY,CITY;', buffer)
    call expect(0)
    call read_by_key(customer_no)

    call set_text(1, 8, 'Leith')
    call dbupdate(base, 'CUSTOMERS;', 1_2, status, 'CITY;', buffer)
    call expect(0)
    call read_by_key(customer_no)

    call dbdelete(base, 'CUSTOMERS;', 1_2, status)
    call expect(0)
    call dbunlock(base, ';', 1_2, status)
    call expect(0)
  end subroutine

  subroutine describe_customers()
    call dbinfo(base, 'CUSTOMERS;', 202_2, status, buffer)
    call expect(0)
    print '(a, 3(a, i0), a)', text(1, 8), ' holds ', transfer(buffer(14:15), 0), ' of ', &
      transfer(buffer(16:17), 0), ' entries of ', buffer(10), ' halfwords'
  end subroutine

  subroutine explain_an_error(customer_no)
    integer, intent(in) :: customer_no
    character(72) :: message
    integer(2) :: length

    call dbget(base, 'CUSTOMERS;', 7_2, status, ';', buffer, customer_no)
    call expect(17)
    call dberror(status, message, length)
    print '(a, i0, 2a)', 'Customer ', customer_no, ': ', message(1:length)
    call explain()
  end subroutine

end program
