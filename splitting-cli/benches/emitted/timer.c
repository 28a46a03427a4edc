/* The flows of flows.rs, and a timer for the printed step.
 * Arguments: runs, steps, h, the parameter, the start. Output: the least time, the final state. */
#define _POSIX_C_SOURCE 199309L
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define PARAMETER (*(const double *)context)

static inline void swing(double *y, double h, void *context)
{
    (void)context;
    y[0] += h * y[1];
}

static inline void gravity(double *y, double h, void *context)
{
    y[1] -= h * PARAMETER * sin(y[0]);
}

static inline void drift(double *y, double h, void *context)
{
    (void)context;
    y[0] += h * y[2];
    y[1] += h * y[3];
}

static inline void henon_heiles(double *y, double h, void *context)
{
    const double lambda = PARAMETER;
    y[2] -= h * (y[0] + 2.0 * lambda * y[0] * y[1]);
    y[3] -= h * (y[1] + lambda * (y[0] * y[0] - y[1] * y[1]));
}

static inline void kepler(double *y, double h, void *context)
{
    const double square = y[0] * y[0] + y[1] * y[1];
    const double pull = PARAMETER / (square * sqrt(square));
    y[2] -= h * (pull * y[0]);
    y[3] -= h * (pull * y[1]);
}

static inline void boris(double *y, double h, void *context)
{
    const double tangent = 0.5 * h * sqrt(y[0] * y[0] + y[1] * y[1]);
    const double sine = (tangent + tangent) / (1.0 + tangent * tangent);
    const double u = y[2] - tangent * y[3], v = y[3] + tangent * y[2];
    (void)context;
    y[2] -= sine * v;
    y[3] += sine * u;
}

static inline void drift_bodies(double *y, double h, void *context)
{
    (void)context;
    for (int i = 0; i < 15; i++) y[i] += h * y[15 + i];
}

static inline void attract(double *y, double h, void *context)
{
    const double mu = PARAMETER;
    for (int first = 0; first < 5; first++) {
        for (int second = 0; second < first; second++) {
            const int i = 3 * first, j = 3 * second;
            const double d[3] = {y[i] - y[j], y[i + 1] - y[j + 1], y[i + 2] - y[j + 2]};
            const double square = d[0] * d[0] + d[1] * d[1] + d[2] * d[2];
            const double pull = h * mu / (square * sqrt(square));
            for (int axis = 0; axis < 3; axis++) {
                y[15 + i + axis] -= pull * d[axis];
                y[15 + j + axis] += pull * d[axis];
            }
        }
    }
}

#include "step.h"

/* Called through this pointer, the step knows as little about its arguments as the macro's does. */
static void (*volatile integrate)(double *, double, uint64_t, void *) = step_integrate;

int main(int count, char **arguments)
{
    enum { SETTINGS = 5, MAX_SIZE = 30 };
    const int size = count - SETTINGS;
    if (size < 1 || size > MAX_SIZE) return EXIT_FAILURE;
    const uint64_t steps = strtoull(arguments[2], NULL, 10);
    double h = atof(arguments[3]), parameter = atof(arguments[4]), least = HUGE_VAL;
    double y[MAX_SIZE] = {0};
    for (int run = atoi(arguments[1]); run > 0; run--) {
        struct timespec start, end;
        for (int i = 0; i < size; i++) y[i] = atof(arguments[SETTINGS + i]);
        clock_gettime(CLOCK_MONOTONIC, &start);
        integrate(y, h, steps, &parameter);
        clock_gettime(CLOCK_MONOTONIC, &end);
        least = fmin(least, (end.tv_sec - start.tv_sec) + 1e-9 * (end.tv_nsec - start.tv_nsec));
    }
    printf("%.17g", least);
    for (int i = 0; i < size; i++) printf(" %.17g", y[i]);
    putchar('\n');
    return EXIT_SUCCESS;
}
