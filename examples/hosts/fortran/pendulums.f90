! The Fortran side of src/lib.rs.
module pendulums
   use, intrinsic :: iso_c_binding, only: c_char, c_double, c_int, c_int64_t, c_null_char, c_size_t
   implicit none
   private
   public :: swing_until, pendulums_until

   interface
      integer(c_int) function pendulums_until(angle, velocity, time, count, h, steps, wall, message) bind(c)
         import :: c_char, c_double, c_int, c_int64_t, c_size_t
         real(c_double), intent(inout) :: angle(*), velocity(*), time(*)
         integer(c_size_t), value :: count
         real(c_double), value :: h, wall
         integer(c_int64_t), value :: steps
         character(kind=c_char), intent(out) :: message(256)
      end function pendulums_until
   end interface

contains

   ! Moves the pendulums in place by `steps` steps of `h`, or until their angle reaches `wall`.
   ! `time` gets the time at which each has ended. `error` is empty, or gives the cause of a failure.
   subroutine swing_until(angle, velocity, time, h, steps, wall, error)
      use, intrinsic :: ieee_exceptions
      real(c_double), contiguous, intent(inout) :: angle(:), velocity(:), time(:)
      real(c_double), intent(in) :: h, wall
      integer, intent(in) :: steps
      character(:), allocatable, intent(out) :: error
      character(256, kind=c_char) :: message
      type(ieee_status_type) :: saved
      integer(c_size_t) :: count
      integer(c_int) :: status

      count = size(angle, kind=c_size_t)
      if (size(velocity, kind=c_size_t) /= count .or. size(time, kind=c_size_t) /= count) then
         error = "the arrays differ in size"
         return
      end if

      ! Rust assumes that floating-point exceptions do not trap, so any traps are off for the call.
      call ieee_get_status(saved)
      if (ieee_support_halting(ieee_invalid)) call ieee_set_halting_mode(ieee_all, .false.)
      status = pendulums_until(angle, velocity, time, count, h, int(steps, c_int64_t), wall, message)
      call ieee_set_status(saved)

      error = ""
      if (status /= 0) error = message(:index(message, c_null_char) - 1)
   end subroutine swing_until

end module pendulums
