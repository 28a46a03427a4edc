use splitting::processed_method;


#[processed_method(psi_8_4, flows = [drift, kick])]
struct Step;

fn main() {
    let _ = Step;
}
