use splitting::{Real, State, processed_method};

struct Vector3<T>([T; 3]);

#[derive(State)]
struct Particle<T> {
    x: Vector3<T>,
}

fn flow<T: Real>(_: &mut Particle<T>, _: T) {}

#[processed_method(strang, flows = [flow, flow], ensemble)]
fn step<T: Real>(particle: &mut Particle<T>, h: T);

fn main() {
    step::ensemble(&mut [], 0.1, 10);
}
