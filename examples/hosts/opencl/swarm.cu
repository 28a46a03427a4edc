// The kernel of swarm.cl in CUDA. Its header is printed with --qualifier '__device__ inline'.
#define DEVICE __device__
#include "ion.h"
#include "step.h"

extern "C" __global__ void push(ion *ions, unsigned count, double h, unsigned long long steps,
                                mirror field)
{
    const unsigned index = blockIdx.x * blockDim.x + threadIdx.x;
    if (index >= count) return;
    ion copy = ions[index];
    step_integrate(&copy, h, steps, &field);
    ions[index] = copy;
}
