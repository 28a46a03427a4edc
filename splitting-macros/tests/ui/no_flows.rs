use splitting::processed_method;

fn drift(_: &mut f64, _: f64) {}
fn kick(_: &mut f64, _: f64) {}

#[processed_method(psi_8_4)]
fn step(y: &mut f64, h: f64);

fn main() {
    step::integrate(&mut 0.0, 0.1, 10);
}
