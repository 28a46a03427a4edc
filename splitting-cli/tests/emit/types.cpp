// Two ways to declare the flows of x'' = -4x in C++. The two headers overload the same names.
#include <array>
#include <cstdio>

#define HOT_FUNCTION inline __attribute__((always_inline))

namespace physics {
void drift(std::array<double, 2> *y, double h) { (*y)[0] += h * (*y)[1]; }

template <int stiffness, typename T> void kick(std::array<T, 2> *y, T h)
{
    (*y)[1] -= h * stiffness * (*y)[0];
}
} // namespace physics

struct state { double x, v; };
void drift(struct state *y, double h, const double *) { y->x += h * y->v; }
void kick(struct state *y, double h, const double *stiffness) { y->v -= h * *stiffness * y->x; }

#include "array.h"
#include "struct.h"
// The guard makes this one do nothing.
#include "struct.h"

int main()
{
    std::array<double, 2> array = {{1, 0}};
    step_integrate(&array, 0.01, 100);
    state y = {1, 0};
    const double stiffness = 4;
    step_integrate(&y, 0.01, 100, &stiffness);
    std::printf("%.17g %.17g\n", array[0], y.x);
}
