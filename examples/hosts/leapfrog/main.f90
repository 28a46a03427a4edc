! The error of the code's own leapfrog and of the printed psi_8_4, at equal cost.
program main
    use, intrinsic :: iso_fortran_env, only: int64, real64
    use particles, only: cloud, crystal, energy, leapfrog
    use step_module, only: step_integrate
    implicit none

    real(real64), parameter :: span = 10
    ! A step of psi_8_4 computes the forces 8 times. Its two processors add 8 to a whole run.
    integer(int64), parameter :: stages = 8, processors = 8
    type(cloud) :: exact, before, after
    integer(int64) :: forces, steps
    integer :: row

    exact = reference()
    print '(a)', '            error of the positions    error of the energy'
    print '(a)', '  forces     leapfrog      psi_8_4    leapfrog     psi_8_4'
    do row = 0, 4
        forces = 1000 * 2**row

        before = crystal()
        call leapfrog(before, span / forces, forces)

        after = crystal()
        steps = (forces - processors) / stages
        call step_integrate(after, span / steps, steps)

        if (after%forces /= before%forces) error stop 'the costs are not equal'
        print '(i8, 2es13.1, 2es12.1)', forces, position_error(before), position_error(after), &
            energy_error(before), energy_error(after)
    end do
    if (.not. position_error(after) < position_error(before) / 1000) then
        error stop 'psi_8_4 has not gained three digits'
    end if

contains

    ! The final positions, with no help from the printed code. The leapfrog's error is a series in
    ! h**2, so Richardson extrapolation of three runs removes the first two terms.
    function reference() result(c)
        type(cloud) :: c, runs(3)
        integer :: i
        do i = 1, 3
            runs(i) = crystal()
            call leapfrog(runs(i), span / (10000 * 2**i), 10000_int64 * 2**i)
        end do
        c = runs(3)
        c%x = (64 * runs(3)%x - 20 * runs(2)%x + runs(1)%x) / 45
    end function reference

    real(real64) function position_error(c)
        type(cloud), intent(in) :: c
        position_error = maxval(norm2(c%x - exact%x, dim=1))
    end function position_error

    real(real64) function energy_error(c)
        type(cloud), intent(in) :: c
        energy_error = abs(energy(c) / energy(crystal()) - 1)
    end function energy_error
end program main
