! The flows of cases.rs, and the report that compiled.rs reads. The test defines KIND and STATUS.
#if STATUS
#define AND_STATUS , status
#define DECLARE_STATUS integer, intent(out) :: status
#else
#define AND_STATUS
#define DECLARE_STATUS integer :: status
#endif
#define DECLARE_ARGUMENTS type(particle), intent(inout) :: p; real(wp), intent(in) :: h; type(c_ptr) :: context

module flows
    use, intrinsic :: iso_c_binding, only: c_f_pointer, c_loc, c_ptr
    use, intrinsic :: iso_fortran_env, only: int64, real32, real64
    implicit none

    integer, parameter :: wp = KIND

    type :: particle
        real(wp) :: x = 0.75, v = -0.5, w = 0.25
    end type particle

    type :: call_log
        integer(int64) :: hash = 0, calls = 0, failing = 0
    end type call_log

    abstract interface
        subroutine run(p, h, steps, context AND_STATUS)
            import
            DECLARE_ARGUMENTS
            integer(int64), intent(in) :: steps
            DECLARE_STATUS
        end subroutine run
    end interface

contains

    elemental integer(int64) function bits(value)
        real(wp), intent(in) :: value
        bits = transfer(real(value, real64), bits)
    end function bits

    integer function logged(flow, h, context)
        integer, intent(in) :: flow
        real(wp), intent(in) :: h
        type(c_ptr), intent(in) :: context
        integer(int64), parameter :: prime = 2147483647
        type(call_log), pointer :: log
        call c_f_pointer(context, log)
        log%hash = mod(log%hash * 48271 + mod(bits(h), prime) + flow, prime)
        log%calls = log%calls + 1
        logged = merge(flow, 0, log%calls == log%failing)
    end function logged

    subroutine drift(p, h, context AND_STATUS)
        DECLARE_ARGUMENTS
        DECLARE_STATUS
        p%x = p%x + h * p%v
        status = logged(1, h, context)
    end subroutine drift

    subroutine kick(p, h, context AND_STATUS)
        DECLARE_ARGUMENTS
        DECLARE_STATUS
        p%v = p%v - h * (p%x + p%w * (p%x * p%x))
        status = logged(2, h, context)
    end subroutine kick

    subroutine work(p, h, context AND_STATUS)
        DECLARE_ARGUMENTS
        DECLARE_STATUS
        p%w = p%w + h * (p%x * p%v)
        status = logged(3, h, context)
    end subroutine work

    subroutine damp(p, h, context AND_STATUS)
        DECLARE_ARGUMENTS
        DECLARE_STATUS
        p%v = p%v - h * (p%w * p%v)
        status = logged(4, h, context)
    end subroutine damp

    subroutine damp_adjoint(p, h, context AND_STATUS)
        DECLARE_ARGUMENTS
        DECLARE_STATUS
        p%v = p%v / (1 + h * p%w)
        status = logged(5, h, context)
    end subroutine damp_adjoint

    ! One line for each of the three parts, and for runs of 0 to 3 steps.
    subroutine report(preprocess, kernel, postprocess, integrate, failing)
        procedure(drift) :: preprocess, kernel, postprocess
        procedure(run) :: integrate
        integer, intent(in) :: failing
        real(wp), parameter :: h = 0.1_wp
        type(particle) :: p
        type(call_log), target :: log
        integer :: trial, status
        do trial = 0, 6
            p = particle()
            log = call_log(failing=failing)
            status = -STATUS
            if (trial == 0) call preprocess(p, h, c_loc(log) AND_STATUS)
            if (trial == 1) call kernel(p, h, c_loc(log) AND_STATUS)
            if (trial == 2) call postprocess(p, h, c_loc(log) AND_STATUS)
            if (trial >= 3) call integrate(p, h, trial - 3_int64, c_loc(log) AND_STATUS)
            print '(*(i0, :, 1x))', bits([p%x, p%v, p%w]), log%calls, log%hash, status
        end do
    end subroutine report
end module flows
