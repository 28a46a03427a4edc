#[splitting::flows]
struct Ion;

fn main() {
    let _ = Ion;
}
