use splitting::processed_method;

fn drift(_: &mut f64, _: f64) {}
fn kick(_: &mut f64, _: f64) {}

#[processed_method(custom(order = 4, kernel = [
    0.32175, -0.46308, 0.3257797788491147, 0.3155502211508852,
], processor = [0.1, -0.1]), flows = [drift, kick])]
fn step(y: &mut f64, h: f64);

fn main() {
    step::integrate(&mut 0.0, 0.1, 10);
}
