#pragma OPENCL EXTENSION cl_khr_fp64 : enable
/* A fused multiply-add rounds once where the host rounds twice. Remove this line for speed. */
#pragma OPENCL FP_CONTRACT OFF

#include "ion.h"
#include "step.h"

/* One work-item for each ion. It works on a private copy, which can stay in registers. */
__kernel void push(__global struct ion *ions, double h, ulong steps, struct mirror mirror)
{
    struct ion ion = ions[get_global_id(0)];
    step_integrate(&ion, h, steps, &mirror);
    ions[get_global_id(0)] = ion;
}
