// Only unsafe code may promise to leave an instruction set alone until it is detected.
struct Caller;

impl splitting::__private::TrustedCaller for Caller {}

fn main() {}
