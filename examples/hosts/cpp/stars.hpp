// The C++ side of src/lib.rs.
#pragma once

#include <cfenv>
#include <cstddef>
#include <cstdint>
#include <span>
#include <stdexcept>

struct Star {
    double x[3];
    double v[3];
};

// A Plummer sphere: G times its mass, and its scale radius.
struct Sphere {
    double gm;
    double a;
};

extern "C" int stars_integrate(Star *stars, std::size_t count, double h, std::int64_t steps,
                               Sphere sphere, char (*message)[256]);

// Moves the stars in place by `steps` steps of `h`. Throws std::runtime_error with the cause.
inline void integrate(std::span<Star> stars, double h, std::int64_t steps, Sphere sphere) {
    // Rust assumes that floating-point exceptions do not trap, so any traps are off for the call.
    std::fenv_t environment;
    std::feholdexcept(&environment);
    char message[256];
    const int status = stars_integrate(stars.data(), stars.size(), h, steps, sphere, &message);
    std::fesetenv(&environment);
    if (status != 0) throw std::runtime_error(message);
}
