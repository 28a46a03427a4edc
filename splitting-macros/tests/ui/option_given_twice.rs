use splitting::{Ensemble, processed_method};

fn flow(_: &mut f64, _: f64) {}

#[processed_method(strang, flows = [flow, flow], ensemble)]
fn step(y: &mut f64, h: f64);

fn main() {
    let _ = step::bind_ensemble().until(|y| y - 1.0).until(|y| -y);
}
