! The Fortran host refuses bad input, survives a panic, and is compiled with traps.
program boundary
   use, intrinsic :: ieee_arithmetic
   use, intrinsic :: iso_c_binding
   use pendulums
   implicit none
   real(c_double), parameter :: h = 0.1_c_double, wall = 1
   real(c_double) :: angle(300), velocity(300), time(300)
   character(:), allocatable :: error
   character(256, kind=c_char) :: message
   logical :: traps
   integer :: i

   ! Healthy input does not trap, even if nothing turns the traps off. This call starts the threads.
   angle = 0
   velocity = [(i/150.0_c_double, i=0, 299)]
   if (pendulums_until(angle, velocity, time, 300_c_size_t, h, 500_c_int64_t, wall, message) /= 0) error stop 1
   if (count(time < 49) /= 156) error stop "those faster than 2 sin(1/2) should reach the wall"

   if (pendulums_until(angle, angle(3:), time, 3_c_size_t, h, 1_c_int64_t, wall, message) /= 1) error stop 2
   if (index(message, "overlap") == 0) error stop 3
   call swing_until(angle, velocity(2:), time, h, 1, wall, error)
   call expect("differ in size")
   call swing_until(angle, velocity, time, h, -1, wall, error)
   call expect("negative")
   ! This step makes the library panic, which Rust also prints.
   call swing_until(angle, velocity, time, ieee_value(h, ieee_positive_inf), 1, wall, error)
   call expect("the step must be finite")
   angle(2) = ieee_value(h, ieee_quiet_nan)
   call swing_until(angle(:4), velocity(:4), time(:4), h, 1, wall, error)
   call expect("pendulum 2 is not finite")
   call ieee_get_halting_mode(ieee_invalid, traps)
   if (.not. traps) error stop "the traps were left off"

   ! Empty arrays and sections with gaps are fine.
   call swing_until(angle(:0), velocity(:0), time(:0), h, 1, wall, error)
   if (error /= "") error stop error
   angle = 0
   velocity = 1
   call swing_until(angle(::2), velocity(::2), time(::2), h, 1, wall, error)
   if (error /= "" .or. any(angle(::2) < 0.09) .or. any(angle(2::2) > 0)) error stop 4

contains

   subroutine expect(cause)
      character(*), intent(in) :: cause
      if (index(error, cause) == 0) error stop "expected: "//cause//", got: "//error
   end subroutine expect

end program boundary
