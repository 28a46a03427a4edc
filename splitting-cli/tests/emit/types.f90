! Three ways to declare the flows of x'' = -4x in Fortran. With an argument, it asks for -1 steps.
module flows
    implicit none
    integer, parameter :: dp = kind(1d0), n = 2

    type :: ion
        real(dp) :: x = 1, v = 0
    end type ion

contains

    elemental subroutine drift(p, h, stiffness)
        type(ion), intent(inout) :: p
        real(dp), intent(in) :: h, stiffness
        if (stiffness > 0) p%x = p%x + h * p%v
    end subroutine drift

    elemental subroutine kick(p, h, stiffness)
        type(ion), intent(inout) :: p
        real(dp), intent(in) :: h, stiffness
        p%v = p%v - h * stiffness * p%x
    end subroutine kick

    pure subroutine drift_all(y, h)
        real(dp), intent(inout) :: y(:, :)
        real(dp), intent(in) :: h
        y(1, :) = y(1, :) + h * y(2, :)
    end subroutine drift_all

    pure subroutine kick_all(y, h)
        real(dp), intent(inout) :: y(:, :)
        real(dp), intent(in) :: h
        y(2, :) = y(2, :) - h * 4 * y(1, :)
    end subroutine kick_all
end module flows

include "swarm.inc"
include "open.inc"
include "fixed.inc"

program main
    use, intrinsic :: iso_fortran_env, only: int64
    use flows
    use swarm_module
    use open_module
    use fixed_module
    implicit none
    type(ion) :: ions(n)
    real(dp) :: a(2, n) = reshape([1, 0, 1, 0], [2, n]), b(2, n)

    b = a
    if (command_argument_count() > 0) call open_integrate(a, 0.01_dp, -1_int64)
    call swarm_integrate(ions, 0.01_dp, 100_int64, 4.0_dp)
    call open_integrate(a, 0.01_dp, 100_int64)
    call fixed_integrate(b, 0.01_dp, 100_int64)
    print *, ions%x, a(1, :), b(1, :)
end program main
