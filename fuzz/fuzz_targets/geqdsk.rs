//! Any text is refused, or gives a field that can be read.

#![no_main]

use splitting_physics::plasma::{Convention, Equilibrium};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    let stated = |_| Equilibrium::from_geqdsk_in(&text, Convention::PerRadian);
    let indexed = |_| Equilibrium::from_geqdsk_cocos(&text, 2);
    match Equilibrium::from_geqdsk(&text).or_else(indexed).or_else(stated) {
        Ok(field) => {
            let [radius, z] = field.axis();
            for x in [[radius, 0.0, z], [3.0, 0.5, 0.1], [0.0; 3], [1e300; 3], [f64::NAN; 3]] {
                std::hint::black_box((field.magnetic(x), field.flux(x), field.wall(x)));
                std::hint::black_box((field.magnetic_generic(x), field.field_edge(x)));
            }
        }
        Err(error) => assert!(!error.to_string().is_empty()),
    }
});
