use splitting::{Real, State, processed_method};

#[derive(State)]
struct Particle<T> {
    x: [T; 3],
    id: u32,
}

fn flow<T: Real>(_: &mut Particle<T>, _: T) {}

#[processed_method(strang, flows = [flow, flow], ensemble)]
fn step<T: Real>(particle: &mut Particle<T>, h: T);

fn main() {
    step::ensemble(&mut [], 0.1, 10);
}
