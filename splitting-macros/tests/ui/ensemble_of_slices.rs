use splitting::processed_method;

fn flow(y: &mut [f64], h: f64) {
    y[0] += h;
}

#[processed_method(strang, flows = [flow, flow], ensemble)]
fn step(y: &mut [f64], h: f64);

fn main() {
    step::integrate(&mut [0.0], 0.1, 10);
}
