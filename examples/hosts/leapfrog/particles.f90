! A particle code as one finds it: ions in a Paul trap's time-averaged potential, which repel each
! other. Lengths, times, masses and charges are scaled to 1.
module particles
    use, intrinsic :: iso_fortran_env, only: int64, real64
    implicit none
    private
    public :: cloud, crystal, drift, kick, leapfrog, energy

    integer, parameter :: ions = 12
    ! The squares of the trap's frequencies. It is weakest along x, so the ions form a chain there.
    real(real64), parameter :: stiffness(3) = [1, 36, 42]

    type :: cloud
        real(real64) :: x(3, ions), v(3, ions)
        ! How often the forces were computed, which is nearly all of the cost.
        integer(int64) :: forces = 0
    end type cloud

contains

    ! A warm chain: evenly spaced, and so not at rest, with velocities that differ from ion to ion.
    function crystal() result(c)
        type(cloud) :: c
        integer :: i
        do i = 1, ions
            c%x(:, i) = [0.58_real64 * (i - 0.5_real64 * (ions + 1)), 0.0_real64, 0.0_real64]
            c%v(:, i) = 0.2_real64 * sin(i * [1.0_real64, 2.0_real64, 3.0_real64])
        end do
    end function crystal

    ! The exact flow of x' = v.
    subroutine drift(c, h)
        type(cloud), intent(inout) :: c
        real(real64), intent(in) :: h
        c%x = c%x + h * c%v
    end subroutine drift

    ! The exact flow of v' = force(x).
    subroutine kick(c, h)
        type(cloud), intent(inout) :: c
        real(real64), intent(in) :: h
        real(real64) :: force(3, ions), d(3), square
        integer :: i, j
        do i = 1, ions
            force(:, i) = -stiffness * c%x(:, i)
            do j = 1, i - 1
                d = c%x(:, i) - c%x(:, j)
                square = sum(d**2)
                d = d / (square * sqrt(square))
                force(:, i) = force(:, i) + d
                force(:, j) = force(:, j) - d
            end do
        end do
        c%v = c%v + h * force
        c%forces = c%forces + 1
    end subroutine kick

    ! The integrator that the code came with.
    subroutine leapfrog(c, h, steps)
        type(cloud), intent(inout) :: c
        real(real64), intent(in) :: h
        integer(int64), intent(in) :: steps
        integer(int64) :: step
        do step = 1, steps
            call drift(c, h / 2)
            call kick(c, h)
            call drift(c, h / 2)
        end do
    end subroutine leapfrog

    pure real(real64) function energy(c)
        type(cloud), intent(in) :: c
        integer :: i, j
        energy = sum(c%v**2) / 2
        do i = 1, ions
            energy = energy + sum(stiffness * c%x(:, i)**2) / 2
            do j = 1, i - 1
                energy = energy + 1 / norm2(c%x(:, i) - c%x(:, j))
            end do
        end do
    end function energy
end module particles
