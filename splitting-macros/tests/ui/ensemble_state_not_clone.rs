use splitting::processed_method;

struct Ion(f64);

fn flow(ion: &mut Ion, h: f64) {
    ion.0 += h;
}

#[processed_method(strang, flows = [flow, flow], ensemble)]
fn step(ion: &mut Ion, h: f64);

fn main() {
    step::ensemble(&mut [Ion(0.0)], 0.1, 10);
}
