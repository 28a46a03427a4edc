// Stars on circular orbits in a Plummer sphere, which Rust moves in this program's own vector.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <ctime>
#include <vector>

#include "stars.hpp"

constexpr Sphere sphere{.gm = 1.0, .a = 0.5};
constexpr int count = 20'000, steps = 200;
constexpr double h = 0.05;

static double radius(int index) { return 1.0 + static_cast<double>(index) / count; }

static double frequency(double r) {
    const double square = r * r + sphere.a * sphere.a;
    return std::sqrt(sphere.gm / (square * std::sqrt(square)));
}

int main() {
    std::vector<Star> stars;
    for (int index = 0; index < count; ++index) {
        const double r = radius(index);
        stars.push_back({.x = {r, 0.0, 0.0}, .v = {0.0, r * frequency(r), 0.0}});
    }

    const std::clock_t start = std::clock();
    integrate(stars, h, steps, sphere);
    const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;

    double error = 0.0, sum = 0.0;
    for (int index = 0; index < count; ++index) {
        const double r = radius(index), angle = frequency(r) * h * steps;
        const auto [x, y, z] = stars[index].x;
        error = std::max(error, std::hypot(x - r * std::cos(angle), y - r * std::sin(angle), z));
        sum += x;
    }
    std::printf("largest distance from the exact orbit: %.1e\n", error);
    std::printf("sum of x: %.17g\nCPU seconds: %.6f\n", sum, seconds);
    return error < 1e-9 && std::isfinite(sum) ? 0 : 1;
}
