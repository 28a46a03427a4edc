#[derive(splitting::State)]
struct Particle<T> {
    x: [T; 3],
    mass: f64,
}

fn main() {}
