/* An ion in a magnetic mirror, with q = m = 1. This file is C, OpenCL C and CUDA at once.
 *
 * The flows use only +, -, * and /, which a device must round as the host does in double precision.
 * For CUDA, swarm.cu defines DEVICE as __device__. */
#ifndef DEVICE
#define DEVICE
#endif

struct ion { double x[3], v[3]; };

/* B = strength * (-xz, -yz, length^2 + z^2) / length^2, which has no divergence. */
struct mirror { double strength, length; };

/* The exact flow of x' = v. */
static inline DEVICE void drift(struct ion *ion, double h, void *context)
{
    (void)context;
    for (int axis = 0; axis < 3; axis++) ion->x[axis] += h * ion->v[axis];
}

/* Boris's rotation, for v' = v x B. It is not the exact flow, but it is its own adjoint, so it is
 * listed as the pair (turn,turn). */
static inline DEVICE void turn(struct ion *ion, double h, void *context)
{
    const struct mirror *mirror = (const struct mirror *)context;
    const double *x = ion->x, square = mirror->length * mirror->length;
    const double scale = 0.5 * h * mirror->strength / square;
    const double t[3] = {-scale * x[0] * x[2], -scale * x[1] * x[2], scale * (square + x[2] * x[2])};
    const double factor = 2 / (1 + t[0] * t[0] + t[1] * t[1] + t[2] * t[2]);
    double *v = ion->v;
    const double u[3] = {v[0] + (v[1] * t[2] - v[2] * t[1]), v[1] + (v[2] * t[0] - v[0] * t[2]),
                         v[2] + (v[0] * t[1] - v[1] * t[0])};
    v[0] += factor * (u[1] * t[2] - u[2] * t[1]);
    v[1] += factor * (u[2] * t[0] - u[0] * t[2]);
    v[2] += factor * (u[0] * t[1] - u[1] * t[0]);
}
