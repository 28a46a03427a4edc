//! Bad input is refused with its cause, and nothing is printed.

use crate::command::run;

fn assert_refused(plain: &str, quoted: &[&str], expected: &str) {
    let output = run(plain, quoted);
    let message = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(1), "{plain} {quoted:?}: {message}");
    assert!(output.stdout.is_empty());
    assert!(message.contains(expected), "{plain} {quoted:?}: {message}");
    assert!(!message.contains(['\x1b', '\r']), "{message:?}");
}

/// A valid command in which one option has `value`.
fn assert_option_refused(language: &str, option: &str, value: &str, expected: &str) {
    let others = ["--flows drift,kick", "--state ion"].into_iter();
    let others: Vec<_> = others.filter(|other| !other.starts_with(option)).collect();
    let plain = format!("strang --language {language} {}", others.join(" "));
    assert_refused(&plain, &[&format!("{option}={value}")], expected);
}

#[test]
fn no_option_takes_text_that_is_not_a_name() {
    let texts = [
        "a;b",
        "a */ b",
        "a//",
        "a!b",
        "a\n#b",
        "a\\",
        "a&",
        "a\"",
        "a()",
        "a{}",
        "1a",
        "é",
        "a\x1b",
        "a<b;>",
        "a<\nb>",
        "a<>",
        "a::",
        "a$",
        "type(a) :: b",
        "real(a+b)",
    ];
    for language in ["c", "fortran"] {
        for option in ["--name", "--flows", "--state", "--context", "--qualifier"] {
            // In a type, a new line is white space, and is printed as a space.
            let is_type = matches!(option, "--state" | "--context");
            for text in texts.into_iter().filter(|&text| !(is_type && text == "a<\nb>")) {
                let value = if option == "--flows" { format!("drift,{text}") } else { text.into() };
                assert_option_refused(language, option, &value, &format!("in `{option}`"));
            }
        }
    }
}

#[test]
fn c_says_what_is_wrong_with_a_name_or_a_type() {
    for (option, value, expected) in [
        ("--name", "", "not a C identifier"),
        ("--name", "int", "keyword of C\n"),
        ("--name", "_", "`__preprocess` is reserved"),
        ("--name", &"a".repeat(256), "at most 255"),
        ("--flows", "drift,new", "keyword of C++"),
        ("--flows", "drift,(kick,local)", "keyword of OpenCL C"),
        ("--flows", "drift,_Kick", "reserved"),
        ("--flows", "drift,h", "`h` is already a name that the printed code declares"),
        ("--flows", "drift,step_kernel", "`step_kernel` is already"),
        ("--flows", "drift,uint64_t", "is a type"),
        ("--flows", "drift,SIZE_MAX", "is a macro"),
        ("--flows", "drift,main", "where a program starts"),
        ("--state", "", "its name is missing"),
        ("--state", "struct", "not a C type"),
        ("--state", "struct int", "keyword"),
        ("--state", "long float", "not a C type"),
        ("--state", "struct ion *", "what the pointer points to"),
        ("--state", "double[6]", "`double` for an array"),
        ("--state", "const struct ion", "cannot be constant"),
        ("--state", "volatile volatile ion", "twice"),
        ("--state", "kick", "already the name of a flow"),
        ("--context", "state", "`state` is already"),
        ("--qualifier", "static int", "`int` cannot qualify"),
        ("--qualifier", "__global__", "cannot qualify"),
        ("--qualifier", "static static", "twice"),
        ("--qualifier", "static extern", "exclude each other"),
        ("--qualifier", "ion", "already the name of a type"),
        ("--use", "flows", "Fortran module"),
    ] {
        assert_option_refused("c", option, value, expected);
    }
}

#[test]
fn fortran_says_what_is_wrong_with_a_name_or_a_type() {
    for (option, value, expected) in [
        ("--name", "_step", "with a letter first"),
        ("--name", &"a".repeat(52), "_postprocess` has 64 characters"),
        ("--flows", &format!("drift,{}", "a".repeat(64)), "Fortran allows 63"),
        ("--flows", "drift,End", "keyword"),
        ("--flows", "b,B", "`B` is already the name of a flow, `b`, as Fortran ignores case"),
        ("--flows", "drift,H", "a name that the printed code declares, `h`"),
        ("--flows", "drift,STEP_KERNEL", "`step_kernel`"),
        ("--flows", "drift,Real64", "`real64`"),
        ("--state", "type(State)", "`state`"),
        ("--state", "type(kick)", "already the name of a flow"),
        ("--state", "type(real64)", "already"),
        ("--state", "struct ion", "not a Fortran type"),
        ("--state", "real*8", "not a Fortran type"),
        ("--state", "real(0)", "is no kind"),
        ("--state", "real, dimension(steps)", "`steps` is already"),
        ("--state", "real, dimension()", "not the shape"),
        ("--state", "real, dimension(3, :)", "not the shape"),
        ("--state", "real, dimension(*, 3)", "not the shape"),
        ("--state", "real, dimension(3), contiguous", "`contiguous` needs"),
        ("--state", "real, dimension(3), allocatable", "need a shape such as `(:, :)`"),
        ("--state", "real, pointer, target", "excludes"),
        ("--state", "real, target, TARGET", "twice"),
        ("--state", "real, intent(in)", "the intent is printed for you"),
        ("--context", "real(ion)", "already the name of a type"),
        ("--qualifier", "elemental recursive", "cannot qualify"),
        ("--use", "a;b", "not a Fortran name"),
        ("--use", "Step_Module", "`step_module`"),
        ("--use", "kick", "already the name of the module"),
    ] {
        assert_option_refused("fortran", option, value, expected);
    }
    let array = "strang --language fortran --flows a,b --state real,dimension(6)";
    assert_refused(array, &["--qualifier", "elemental"], "plain scalars");
}

#[test]
fn the_method_and_the_flows_are_judged_as_in_the_attribute() {
    let many = vec!["a"; 65].join(",");
    for (arguments, expected) in [
        ("leapfrog --flows a,b", "did you mean `strang`?"),
        ("strang --flows a", "two flows or more"),
        ("strang --flows a,,b", "a name is missing"),
        ("strang --flows a,(b)", "not a map with its adjoint"),
        ("strang --flows a,(b,c", "not a map with its adjoint"),
        (&format!("strang --flows {many}"), "65 flows are too many"),
        ("rkn_6_4 --flows a,b,c", "two exact flows only"),
        ("wh_7_4 --flows a,(b,c)", "two exact flows only"),
        ("psi_8_4 --order 6 --flows a,b", "the order condition"),
        ("psi_8_4 --processor processor.txt --flows a,b", "the order condition"),
        ("kernel.txt --flows a,b", "need `--order`"),
        ("kernel.txt --order 4,4 --flows a,b", "one number, or three"),
        ("--kernel 0.25;0.2501 --order 2 --flows a,b", "the order condition"),
        ("--kernel 0.3;0.7 --form full --order 2 --flows a,b", "not a palindrome"),
    ] {
        assert_refused(arguments, &["--language", "c", "--state", "ion"], expected);
    }
}
