use splitting::processed_method;

struct Particle;

impl Particle {
    fn flow(&mut self, _: f64) {}

    #[processed_method(psi_8_5, flows = [Self::flow, Self::flow])]
    fn step(&mut self, h: f64);
}

fn main() {
    Particle.step_integrate(0.1, 10);
}
