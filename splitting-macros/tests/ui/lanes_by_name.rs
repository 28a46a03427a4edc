// The lane types run instructions that a processor may lack.
fn lanes<T: splitting::Element>() {
    <T::Avx512 as splitting::Real>::from_f64(1.5);
}

fn main() {
    lanes::<f64>();
}
