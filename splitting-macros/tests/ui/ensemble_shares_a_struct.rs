use splitting::{Real, processed_method};

struct Field<T>(T);

fn flow<T: Real>(_: &mut T, _: T, _: &Field<T>) {}

#[processed_method(strang, flows = [flow, flow], ensemble)]
fn step<T: Real>(y: &mut T, h: T, field: &Field<T>);

fn main() {
    step::ensemble(&mut [0.0], 0.1, 10, &Field(1.0));
}
