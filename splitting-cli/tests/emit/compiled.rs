//! The printed code, compiled with every warning as an error, and run.
//!
//! These tests need gcc, g++ and gfortran, so only `--test compiled` builds and runs them.
//! `EMIT_FLAGS` adds flags, such as `-O3 -march=native`. `CC`, `CXX` and `FC` name other compilers.

mod cases;
mod command;

use cases::{Case, Log, catalogue, number, options, start};
use command::emit;
use splitting::Real;
use std::path::{Path, PathBuf};
use std::process::Command;

const SOURCES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/emit");

#[derive(Clone, Copy, PartialEq)]
enum Language {
    C,
    Cpp,
    Fortran,
}

/// A folder in which one program is built.
struct Build {
    folder: PathBuf,
    language: Language,
}

impl Build {
    fn new(name: &str, language: Language) -> Self {
        let name = format!("emit-{name}-{}", language as usize);
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        std::fs::create_dir_all(&folder).unwrap();
        Self { folder, language }
    }

    fn write(&self, file: &str, text: &str) {
        std::fs::write(self.folder.join(file), text).unwrap();
    }

    /// Compiles `source`, and gives the command that runs it.
    fn compile(&self, source: &str) -> Command {
        let (variable, compiler, file, flags) = match self.language {
            Language::C => ("CC", "gcc", "main.c", "-std=c99 -Wshadow -Wconversion"),
            Language::Cpp => ("CXX", "g++", "main.cpp", "-std=c++11 -Wshadow"),
            Language::Fortran => ("FC", "gfortran", "main.F90", "-std=f2008 -fimplicit-none"),
        };
        self.write(file, source);
        let compiler = std::env::var(variable).unwrap_or(compiler.to_owned());
        let added = std::env::var("EMIT_FLAGS").unwrap_or_default();
        let flags = format!("{flags} -Wall -Wextra -Werror -pedantic -ffp-contract=off {added}");
        let mut command = Command::new(compiler);
        command.current_dir(&self.folder).args(flags.split_whitespace());
        output_of(command.args(["-I", SOURCES, file, "-o", "main"]));
        Command::new(self.folder.join("main"))
    }
}

fn output_of(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// What `report` prints in the other languages, from the macro's functions. The hash covers the
/// flow and the time of each call, since the state may not show an error in a time's last bit.
fn report<T: Real>(case: &Case<T>, failing: usize) -> [String; 7] {
    const PRIME: i64 = 2_147_483_647;
    let bits = |value: f64| value.to_bits().cast_signed();
    std::array::from_fn(|trial| {
        let (mut y, h, mut log) = (start(), T::from_f64(0.1), Log { failing, ..Log::default() });
        let result = match case.parts.get(trial) {
            Some(part) => part(&mut y, h, &mut log),
            None => (case.integrate)(&mut y, h, trial as u64 - 3, &mut log),
        };
        assert!(y.iter().all(|value| value.nearest_f64().is_finite()));
        let hash = (log.calls.iter()).fold(0, |hash, &(flow, time)| {
            (hash * 48271 + bits(time) % PRIME + number(flow)) % PRIME
        });
        let [x, v, w] = y.map(|value| bits(value.nearest_f64()));
        format!("{x} {v} {w} {} {hash} {}", log.calls.len(), result.err().unwrap_or(0))
    })
}

/// Prints all `cases` with `options` into one program, and compares its output with the macro's.
fn compare<T: Real>(language: Language, options: &str, cases: &[Case<T>]) {
    let build = Build::new(&options.replace(' ', ""), language);
    let (single, status) = (options.contains("single"), options.contains("--status"));
    let failures: &[usize] = if status { &[0, 1, 2, 9, 40, 90] } else { &[0] };
    let (mut includes, mut reports, mut expected) = (String::new(), String::new(), Vec::new());
    for (index, case) in cases.iter().enumerate() {
        let (name, arguments) = (format!("m{index}"), case.arguments);
        let (target, state, include, call, end) = match language {
            Language::Fortran => ("fortran", "type(particle)", "include", "call ", ""),
            _ => ("c", "struct particle", "#include", "", ";"),
        };
        let plain = format!("{arguments} {options} --language {target} --name {name}");
        build.write(&format!("{name}.inc"), &emit(&plain, &["--state", state]));
        includes += &format!("{include} \"{name}.inc\"\n");
        for &failing in failures {
            let functions = format!("{name}_preprocess, {name}_kernel, {name}_postprocess");
            reports += &format!("{call}report({functions}, {name}_integrate, {failing}){end}\n");
            expected.extend(report(case, failing).map(|line| (arguments, line)));
        }
    }
    let (real, kind) = if single { ("float", "real32") } else { ("double", "real64") };
    let head =
        format!("#define REAL {real}\n#define KIND {kind}\n#define STATUS {}\n", u8::from(status));
    let source = match language {
        Language::Fortran => format!(
            "{head}#include \"flows.F90\"\nmodule printed\nuse flows\ncontains\n{includes}\
             end module\nprogram main\nuse printed\n{reports}end program\n"
        ),
        _ => format!("{head}#include \"flows.h\"\n{includes}int main(void) {{\n{reports}}}\n"),
    };
    let output = output_of(&mut build.compile(&source));
    assert_eq!(output.lines().count(), expected.len());
    for (found, (arguments, line)) in output.lines().zip(expected) {
        assert_eq!(found, line, "{arguments} {options}");
    }
}

fn has_the_bits_of_the_macro(language: Language) {
    fn all<T: Real>() -> Vec<Case<T>> {
        options().into_iter().chain(catalogue()).collect()
    }
    compare(language, "--precision double", &all::<f64>());
    compare(language, "--precision single", &all::<f32>());
    compare(language, "--no-unroll --status", &all::<f64>());
    compare(language, "--precision single --status", &options::<f32>());
    compare(language, "--precision single --no-unroll", &options::<f32>());
}

#[test]
fn c_has_the_bits_of_the_macro() {
    has_the_bits_of_the_macro(Language::C);
}

#[test]
fn cpp_has_the_bits_of_the_macro() {
    has_the_bits_of_the_macro(Language::Cpp);
}

#[test]
fn fortran_has_the_bits_of_the_macro() {
    has_the_bits_of_the_macro(Language::Fortran);
}

/// The program prints x(1) of x″ = −4x from x = 1, once for each way to declare the flows.
fn assert_oscillates(program: &mut Command, count: usize) {
    let values: Vec<f64> =
        output_of(program).split_whitespace().map(|x| x.parse().unwrap()).collect();
    assert_eq!(values.len(), count);
    assert!(values.iter().all(|x| (x - 2_f64.cos()).abs() < 1e-9), "{values:?}");
}

#[test]
fn cpp_takes_namespaces_templates_macros_and_a_typed_context() {
    let build = Build::new("types", Language::Cpp);
    let print = |file, plain: &str, quoted: &[&str]| {
        build.write(file, &emit(&format!("psi_8_4 --language c {plain}"), quoted));
    };
    let flows = "--flows physics::drift,physics::kick<4,double> --context none";
    print("array.h", flows, &["--state", "std::array<double, 2>", "--qualifier", "HOT_FUNCTION"]);
    let types = ["--state", "struct state", "--context", "const double"];
    print("struct.h", "--flows drift,kick", &types);
    assert_oscillates(&mut build.compile(include_str!("types.cpp")), 2);
}

#[test]
fn fortran_takes_arrays_elemental_flows_and_modules() {
    let build = Build::new("types", Language::Fortran);
    let print = |name, plain: &str, quoted: &[&str]| {
        let plain = format!("psi_8_4 --language fortran --use flows --name {name} {plain}");
        build.write(&format!("{name}.inc"), &emit(&plain, quoted));
    };
    print("swarm", "--flows drift,kick --state ion --context real(dp) --qualifier elemental", &[]);
    let state = "REAL(KIND=real64), dimension(0:, :), contiguous";
    print("open", "--flows drift_all,kick_all --context none", &["--state", state]);
    let state = "double precision, dimension(2, n)";
    print(
        "fixed",
        "--flows drift_all,kick_all --context none --qualifier pure",
        &["--state", state],
    );
    let mut program = build.compile(include_str!("types.f90"));
    assert_oscillates(&mut program, 6);

    let negative = program.arg("negative").output().unwrap();
    assert!(!negative.status.success());
    assert!(String::from_utf8_lossy(&negative.stderr).contains("steps < 0"));
}

#[test]
fn fortran_keeps_its_limits_with_the_longest_names_and_tables() {
    let long = |stem: &str| format!("{stem:_<63}");
    let [module, kind, low, high] = ["module", "kind", "low", "high"].map(long);
    let flows: Vec<_> = (0..12).map(|index| long(&format!("flow{index}"))).collect();
    let plain = format!(
        "sofroniou_spaletta_35_10 --language fortran --no-unroll --status --context none \
         --name {} --use {module} --flows {} --state real({kind}),dimension({low}:{high})",
        &long("name")[..51],
        flows.join(","),
    );
    let subroutines: String = (flows.iter())
        .map(|flow| {
            format!(
                "subroutine {flow}(y, h, status)\nreal(8) :: y(*), h\ninteger :: status\n\
                 y(1) = y(1) + h\nstatus = 0\nend subroutine\n"
            )
        })
        .collect();
    let source = format!(
        "module {module}\ninteger, parameter :: {kind} = 8\ninteger, parameter :: {low} = 1\n\
         integer, parameter :: {high} = 1\ncontains\n{subroutines}end module\n{}\
         use {name}_module\nreal(8) :: y(1) = 0\ninteger :: status\n\
         call {name}_integrate(y, 0.5d0, 2_8, status)\nprint '(f0.9)', y\nend\n",
        emit(&plain, &[]),
        name = &long("name")[..51],
    );
    // Each of the twelve flows runs for a time of 1 in all.
    let mut program = Build::new("limits", Language::Fortran).compile(&source);
    assert_eq!(output_of(&mut program), "12.000000000\n");
}
