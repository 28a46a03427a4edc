//! The time of a step in the printed C beside the macro's, on the same flows and with the same bits.
//!
//! `cargo bench -p splitting-cli` uses `gcc -O3`. `CC` names another compiler, and `EMIT_FLAGS` adds
//! flags.

mod flows;

use splitting::processed_method;
use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

/// The contenders take this many turns, and in each make `RUNS` short runs. The least time counts,
/// since a busy machine only adds to it.
const TURNS: usize = 60;
const RUNS: usize = 30;
const STEPS: u64 = 200;
const H: f64 = 0.05;
/// Each problem has one parameter, which C reads through the context.
const PARAMETER: f64 = 0.07;

struct Problem {
    name: &'static str,
    method: &'static str,
    flows: &'static str,
    start: &'static [f64],
    integrate: fn(&mut [f64], f64, u64, f64),
}

macro_rules! problems {
    ($($name:literal, $start:path, [$($flow:ident),*]: $methods:tt)*) => {
        [$(problems!(@ $name, $start, stringify!($($flow),*), [$($flow),*], $methods)),*]
    };
    (@ $name:literal, $start:path, $list:expr, $flows:tt, [$($method:ident)*]) => {[$({
        use flows::*;
        #[processed_method($method, flows = $flows)]
        fn step(y: &mut [f64; $start.len()], h: f64, parameter: f64);
        Problem {
            name: $name,
            method: stringify!($method),
            flows: $list,
            start: &$start,
            integrate: |y, h, steps, p| step::integrate(y.try_into().unwrap(), h, steps, p),
        }
    }),*]};
}

const PROBLEMS: [[Problem; 3]; 5] = problems! {
    "Pendulum", PENDULUM, [swing, gravity]: [strang psi_8_4 bcm_13_8]
    "Henon-Heiles", PLANAR, [drift, henon_heiles]: [strang psi_8_4 bcm_13_8]
    "Kepler", PLANAR, [drift, kepler]: [strang psi_8_4 bcm_13_8]
    "Charged particle", PLANAR, [drift, kepler, boris]: [strang psi_8_4 bcm_13_8]
    "Five bodies", BODIES, [drift_bodies, attract]: [strang psi_8_4 bcm_13_8]
};

fn output_of(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

impl Problem {
    /// Prints the header, and compiles `timer.c` with it.
    fn compile(&self) -> PathBuf {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("emitted");
        std::fs::create_dir_all(&folder).unwrap();
        let mut emit = Command::new(env!("CARGO_BIN_EXE_splitting"));
        emit.args(["emit", self.method, "--flows", self.flows, "--language=c", "--state=double"]);
        std::fs::write(folder.join("step.h"), output_of(&mut emit)).unwrap();

        let added = std::env::var("EMIT_FLAGS").unwrap_or_default();
        let flags = format!("-std=c99 -O3 -ffp-contract=off -fno-math-errno -I. -o timer {added}");
        let mut compiler = Command::new(std::env::var("CC").unwrap_or("gcc".to_owned()));
        compiler.current_dir(&folder).args(flags.split_whitespace());
        output_of(
            compiler.args([concat!(env!("CARGO_MANIFEST_DIR"), "/benches/emitted/timer.c"), "-lm"]),
        );
        folder.join("timer")
    }

    /// The least time of a run in seconds, and then the final state.
    fn time_c(&self, program: &Path) -> Vec<f64> {
        let settings = [RUNS as f64, STEPS as f64, H, PARAMETER];
        let arguments = settings.iter().chain(self.start).map(f64::to_string);
        let output = output_of(Command::new(program).args(arguments));
        output.split_whitespace().map(|number| number.parse().unwrap()).collect()
    }

    fn time_macro(&self) -> Vec<f64> {
        let (mut least, mut y) = (f64::INFINITY, self.start.to_vec());
        for _ in 0..RUNS {
            y.copy_from_slice(self.start);
            let clock = Instant::now();
            black_box(self.integrate)(&mut y, H, STEPS, PARAMETER);
            least = least.min(clock.elapsed().as_secs_f64());
        }
        [vec![least], y].concat()
    }
}

fn main() {
    println!(
        "{:<18}{:<10}{:>10}{:>10}{:>11}",
        "problem", "method", "macro, ns", "C, ns", "C / macro"
    );
    for problem in PROBLEMS.as_flattened() {
        let program = problem.compile();
        let [mut rust, mut c] = [f64::INFINITY; 2];
        for _ in 0..TURNS {
            let (from_rust, from_c) = (problem.time_macro(), problem.time_c(&program));
            assert_eq!(from_rust[1..], from_c[1..], "the two differ on {}", problem.name);
            (rust, c) = (rust.min(from_rust[0]), c.min(from_c[0]));
        }
        let [rust, c] = [rust, c].map(|seconds| seconds * 1e9 / STEPS as f64);
        println!(
            "{:<18}{:<10}{rust:>10.1}{c:>10.1}{:>11.2}",
            problem.name,
            problem.method,
            c / rust
        );
    }
}
