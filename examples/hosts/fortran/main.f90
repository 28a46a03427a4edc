! Pendulums that start at the bottom and stop at a wall. Rust moves them in this program's own arrays.
program main
   use, intrinsic :: iso_fortran_env, only: real64
   use pendulums, only: swing_until
   implicit none
   integer, parameter :: n = 20000, steps = 200
   real(real64), parameter :: h = 0.05_real64, wall = 1
   real(real64), allocatable :: angle(:), velocity(:), start(:), time(:)
   real(real64) :: energy_error, before, after
   character(:), allocatable :: error
   integer :: i, expected

   allocate (angle(n), velocity(n), start(n), time(n))
   start = [(real(i, real64)/n, i=1, n)]
   angle = 0
   velocity = start

   call cpu_time(before)
   call swing_until(angle, velocity, time, h, steps, wall, error)
   call cpu_time(after)
   if (error /= "") error stop error

   ! The energy v**2/2 - cos(angle) is conserved, and tells which pendulums reach the wall.
   expected = count(start > 2*sin(wall/2))
   energy_error = maxval(abs((velocity**2 - start**2)/2 + 1 - cos(angle)))
   print "(a, i0, a, i0)", "at the wall: ", count(time < h*steps), ", and by their energy: ", expected
   print "(a, es7.1)", "largest change of an energy: ", energy_error
   print "(a, g0.17)", "sum of the times: ", sum(time)
   print "(a, f8.6)", "CPU seconds: ", after - before
   if (count(time < h*steps) /= expected .or. energy_error > 1e-9_real64) error stop
end program main
