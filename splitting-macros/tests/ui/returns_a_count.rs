use splitting::processed_method;

fn drift(_: &mut f64, _: f64) {}
fn kick(_: &mut f64, _: f64) {}

#[processed_method(psi_8_4, flows = [drift, kick])]
fn step(y: &mut f64, h: f64) -> u64;

fn main() {}
