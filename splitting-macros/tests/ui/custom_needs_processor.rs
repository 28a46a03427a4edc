use splitting::processed_method;

fn drift(_: &mut f64, _: f64) {}
fn kick(_: &mut f64, _: f64) {}

#[processed_method(custom(order = 6, kernel = [
    1.1983882307745148, -1.0753056449710827, -1.0753056449710827,
    0.7261115295838254, 0.7261115295838252,
]), flows = [drift, kick])]
fn step(y: &mut f64, h: f64);

fn main() {
    step::integrate(&mut 0.0, 0.1, 10);
}
