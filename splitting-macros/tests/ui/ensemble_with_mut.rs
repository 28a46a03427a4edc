use splitting::processed_method;

fn flow<T>(_: &mut T, _: T, _: &mut u64) {}

#[processed_method(psi_8_4, flows = [flow, flow], ensemble)]
fn step<T: splitting::Real>(y: &mut T, h: T, calls: &mut u64);

fn main() {
    step::ensemble(&mut [0.0], 0.1, 10, &mut 0);
}
