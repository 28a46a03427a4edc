//! What can be read off the printed text, with no compiler.

use crate::cases::{Log, catalogue, options, start};
use crate::command::emit;

/// The lines of the function `name`, from its head to its end.
fn function<'a>(source: &'a str, name: &str) -> Vec<&'a str> {
    let head = format!(" {name}(");
    let lines = source.lines().skip_while(|line| !line.contains(&head));
    lines.take_while(|line| *line != "}" && !line.starts_with("end subroutine")).collect()
}

/// The flow and the coefficient of each call in `lines`.
fn calls<'a>(lines: &[&'a str]) -> Vec<(&'a str, f64)> {
    let call = |line: &&'a str| {
        let (flow, rest) = line.split_once("(state, h * ")?;
        let literal = rest.trim_start_matches('(').split([',', '_']).next()?;
        Some((flow.rsplit(' ').next()?, literal.parse().unwrap()))
    };
    lines.iter().filter_map(call).collect()
}

#[test]
fn strang_is_the_leapfrog_with_its_half_drifts_merged() {
    let source =
        emit("strang --flows drift,kick --language c --name step", &["--state", "struct ion"]);
    let expected = "\
static inline void step_integrate(struct ion *state, double h, uint64_t steps, void *context)
{
    if (steps == 0) return;
    drift(state, h * 0.5, context);
    for (;;) {
        kick(state, h * 1.0, context);
        if (--steps == 0) break;
        drift(state, h * 1.0, context);
    }
    drift(state, h * 0.5, context);";
    assert_eq!(function(&source, "step_integrate").join("\n"), expected);
}

#[test]
fn no_method_is_left_out() {
    let cases = catalogue::<f64>();
    let names: Vec<_> =
        cases.iter().map(|case| case.arguments.split(' ').next().unwrap()).collect();
    let entries = splitting_core::catalogue::entries().iter();
    assert_eq!(names, entries.map(|entry| entry.name()).collect::<Vec<_>>());
}

#[test]
fn each_function_makes_the_calls_of_the_macro() {
    for (index, case) in catalogue::<f64>().into_iter().chain(options()).enumerate() {
        let language = ["c", "fortran"][index % 2];
        let source = emit(&format!("{} --language {language} --state ion", case.arguments), &[]);
        assert!(source.is_ascii(), "{}", case.arguments);
        for (name, part) in ["preprocess", "kernel", "postprocess"].iter().zip(case.parts) {
            let mut log = Log::default();
            part(&mut start(), 1.0, &mut log).unwrap();
            let printed = calls(&function(&source, &format!("step_{name}")));
            assert_eq!(printed, log.calls, "{name} of {}", case.arguments);
        }
        // Read from top to bottom, the text is one step with the seam before the last piece.
        let lines = function(&source, "step_integrate");
        let exit = lines.iter().position(|line| line.ends_with("break;") || line.ends_with("exit"));
        let end = lines.iter().position(|line| matches!(line.trim(), "}" | "end do")).unwrap();
        let mut log = Log::default();
        (case.integrate)(&mut start(), 1.0, 1, &mut log).unwrap();
        let one_step = [&lines[..exit.unwrap_or(end)], &lines[end..]].concat();
        assert_eq!(calls(&one_step), log.calls, "{}", case.arguments);
    }
}

#[test]
fn a_table_holds_whole_rounds_and_the_last_call_follows_it() {
    // The maps take 1/8, 3/8, 3/8 and 1/8 of the step, and neighbours share a call.
    let options = "--kernel 0.125,0.375 --order 2 --flows a,b --state ion --no-unroll";
    let source = emit(&format!("{options} --language fortran --context none"), &[]);
    let expected = "
    block
        real(real64), parameter :: coefficient_table(4) = [0.125_real64, 0.5_real64, &
            0.75_real64, 0.5_real64]
        integer :: table_offset
        do table_offset = 0, 2, 2
            call a(state, h * coefficient_table(table_offset + 1))
            call b(state, h * coefficient_table(table_offset + 2))
        end do
    end block
    call a(state, h * 0.125_real64)";
    assert!(function(&source, "step_kernel").join("\n").ends_with(expected), "{source}");
}

/// The comment at the top, as one line.
fn heading(arguments: &str) -> String {
    let source = emit(&format!("{arguments} --flows a,b --language fortran --state ion"), &[]);
    source.lines().map_while(|line| line.strip_prefix("! ")).collect::<Vec<_>>().join(" ")
}

#[test]
fn the_output_cites_its_method_and_says_what_it_assumes() {
    for (arguments, expected) in [
        ("psi_8_4", "Method: psi_8_4. Order: 4. Stages: 8. Calls of flows in a step: 16."),
        ("psi_8_4", "Escorihuela-Tomas, \"Families of efficient low order processed composition"),
        ("bm_6_4", "Source: Blanes and Moan 2002."),
        ("aba_864", "Order: (8, 6, 4)."),
        ("rkn_6_4", "only if they are [drift, kick] of y'' = f(y)"),
        ("bcm_13_8 --preprocessor inverse", "the inverse of the processor"),
        (
            "kernel.txt --order 4",
            "Kernel, first half: 0.32175 -0.46308 0.3257797788491147633383644",
        ),
        ("strang --processor processor.txt", "Source of the kernel, strang: Strang 1968."),
    ] {
        let heading = heading(arguments);
        assert!(heading.contains(expected), "{heading}");
    }
}

#[test]
fn nothing_of_a_coefficient_file_but_its_numbers_is_printed() {
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("emit-names");
    // Windows allows neither `*` nor a new line in a file's name.
    let path = folder.join(if cfg!(unix) { "a */ stray\ntext" } else { "stray" });
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(&path, "# */ stray title\n0.5 ! stray note\n").unwrap();
    for language in ["c", "fortran"] {
        let options = format!("--order 2 --flows a,b --state ion --language {language}");
        assert_eq!(emit(&options, &[path.to_str().unwrap()]), emit(&options, &["--kernel", "0.5"]));
    }
}

#[test]
fn two_methods_of_one_name_do_not_share_a_guard() {
    let guard = |method: &str| {
        let source = emit(&format!("{method} --flows a,b --language c --state ion"), &[]);
        source.lines().find(|line| line.starts_with("#ifndef")).unwrap().to_owned()
    };
    assert_ne!(guard("strang"), guard("psi_8_4"));
    assert_ne!(guard("strang"), guard("strang --precision single"));
}

#[test]
fn types_and_qualifiers_are_printed_as_given_on_one_line() {
    for (option, given, expected) in [
        (
            "--qualifier",
            "__host__\n__device__  inline",
            "\n__host__ __device__ inline void step_kernel(",
        ),
        ("--qualifier", "static __device__", "\nstatic __device__ inline void step_kernel("),
        ("--qualifier", "", "\nvoid step_kernel("),
        ("--context", "__global const\tfloat4", ", __global const float4 *context)"),
        ("--context", "unsigned long long", ", unsigned long long *context)"),
        ("--context", "double _Complex", ", double _Complex *context)"),
        ("--context", "a::b<c<int, -3>, true>", ", a::b<c<int, -3>, true> *context)"),
        ("--context", "none", "step_kernel(ion *state, double h)"),
    ] {
        let source = emit("strang --flows a,b --language c --state ion", &[option, given]);
        assert!(source.contains(expected), "{source}");
    }
}

#[test]
fn json_holds_the_same_source() {
    let arguments = "psi_4_4 --flows a,b --language c --state ion";
    let json: serde_json::Value = serde_json::from_str(&emit(arguments, &["--json"])).unwrap();
    assert_eq!(json["source"], emit(arguments, &[]));
    assert_eq!(json["order"], 4);
}
