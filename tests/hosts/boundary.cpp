// The C++ host refuses bad input, leaves the stars alone then, and survives a panic.
#include <cassert>
#include <cmath>
#include <cstring>
#include <string_view>

#include "stars.hpp"

constexpr Sphere sphere{.gm = 1.0, .a = 0.5};
alignas(16) static Star stars[2] = {{{1, 0, 0}, {0, 1, 0}}, {{2, 0, 0}, {0, 1, 0}}};

static bool refuses(Star *start, std::size_t count, double h, std::int64_t steps, Sphere given,
                    const char *cause) {
    char message[256];
    return stars_integrate(start, count, h, steps, given, &message) == 1 &&
           std::strstr(message, cause) && stars[0].x[0] == 1.0;
}

int main() {
    Star *odd = reinterpret_cast<Star *>(reinterpret_cast<char *>(stars) + 1);
    assert(refuses(nullptr, 1, 0.1, 1, sphere, "null"));
    assert(refuses(odd, 1, 0.1, 1, sphere, "aligned"));
    assert(refuses(stars, SIZE_MAX, 0.1, 1, sphere, "cannot have"));
    assert(refuses(stars, 2, 0.1, -1, sphere, "negative"));
    assert(refuses(stars, 2, 0.1, 1, {NAN, 0.5}, "finite"));
    assert(stars_integrate(nullptr, 1, 0.1, 1, sphere, nullptr) == 1);
    integrate({}, 0.1, 1, sphere);

    // This step makes the library panic, which Rust also prints.
    try {
        integrate(stars, INFINITY, 1, sphere);
        assert(false);
    } catch (const std::runtime_error &error) {
        assert(std::string_view(error.what()).starts_with("the step must be finite"));
    }

    // A star at a point mass makes the flow divide by zero. The traps are off for that, and on again.
    Star centre{};
    feenableexcept(FE_INVALID | FE_DIVBYZERO);
    integrate({&centre, 1}, 0.1, 1, {1.0, 0.0});
    assert(fegetexcept() == (FE_INVALID | FE_DIVBYZERO) && std::isnan(centre.v[0]));
}
