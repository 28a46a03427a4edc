//! The command line, as a user runs it.

use serde_json::Value;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Output, Stdio};

fn spawn(arguments: &str) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_splitting"));
    command
        .args(arguments.split(' '))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command.spawn().unwrap()
}

fn run(arguments: &str, input: &[u8]) -> Output {
    let mut child = spawn(arguments);
    // A command that refuses its input may stop reading it.
    let _ = child.stdin.take().unwrap().write_all(input);
    child.wait_with_output().unwrap()
}

fn json(arguments: &str, input: impl AsRef<[u8]>) -> Value {
    serde_json::from_slice(&run(&format!("{arguments} --json"), input.as_ref()).stdout).unwrap()
}

fn refusal(arguments: &str, input: impl AsRef<[u8]>) -> String {
    let output = run(arguments, input.as_ref());
    assert_eq!(output.status.code(), Some(1), "{}", String::from_utf8_lossy(input.as_ref()));
    String::from_utf8(output.stderr).unwrap()
}

/// `psi_4_4`, as the paper prints it.
const KERNEL: &str = "0.32175 -0.46308 0.3257797788491147633383644 0.3155502211508852366616355";

#[test]
fn the_catalogue_page_is_current() {
    let page = String::from_utf8(run("list --markdown", b"").stdout).unwrap();
    let kept =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/catalogue.md"))
            .unwrap();
    assert!(
        page == kept.replace("\r\n", "\n"),
        "run `splitting list --markdown > docs/catalogue.md`"
    );
}

#[test]
fn list_and_show_give_the_papers_figures() {
    let shown = json("show psi_4_4", "");
    assert_eq!(shown["kernel"], Value::from(KERNEL.split(' ').collect::<Vec<_>>()));
    assert_eq!(format!("{:.4}", shown["effective_error_5"].as_f64().unwrap()), "1.5470");
    assert!(json("list", "").as_array().unwrap().iter().any(|method| method["name"] == "aba_1064"));
    assert!(refusal("show leapfrog", "").contains("did you mean `strang`?"));
    assert!(refusal("check psi_8_5", "").contains("did you mean `psi_8_4` or `psi_8_6`?"));
}

#[test]
fn check_finds_the_order_and_judges_a_claim() {
    let found = json("check -", KERNEL);
    assert_eq!((&found["order"], &found["effective_order"]), (&2.into(), &4.into()));
    assert!(refusal("check - --order 6", KERNEL).contains("`k[5,1] = 0` of the kernel fails"));
    assert!(
        refusal("check -", KERNEL.replace("0.32175", "0.32176")).contains("the residual is 2.0e-5")
    );
    assert_eq!(
        json("check - --form strang", "1.3512071919596576 -1.7024143839193153 1.3512071919596576")
            ["order"],
        4
    );
    assert_eq!(json("check - --form full", "0.3 0.7")["order"], 1);
    assert_eq!(json("check rkn_11_6", "")["proved_order"], 6);
}

#[test]
fn a_mistake_in_the_arguments_is_an_error_like_any_other() {
    assert!(refusal("check --odrer 4", "").starts_with("error: unexpected argument '--odrer'"));
    assert!(json("show", "")["error"].as_str().unwrap().contains("<NAME>"));
    assert!(run("--help", b"").status.success());
}

#[test]
fn a_closed_standard_error_changes_nothing_else() {
    for (arguments, input, code) in [("show psi", "", 1), ("derive - --attempts 40", KERNEL, 0)] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = Command::new(env!("CARGO_BIN_EXE_splitting"));
        command.args(arguments.split(' ')).stdin(Stdio::piped()).stdout(Stdio::null());
        let mut child = command.stderr(writer).spawn().unwrap();
        let _ = write!(child.stdin.take().unwrap(), "A title\n{input}");
        assert_eq!(child.wait().unwrap().code(), Some(code));
    }
}

#[test]
fn a_skipped_title_is_reported_with_its_line() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_splitting"));
    command.args(["check", "-"]).stdin(Stdio::piped()).stdout(Stdio::null());
    let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
    write!(child.stdin.take().unwrap(), "\n\nA title\n{KERNEL}").unwrap();
    let notes = String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap();
    assert!(notes.contains("line 3 is taken as a title"), "{notes}");
}

#[test]
fn check_polishes_short_coefficients() {
    let polished = json("check - --order 4 --form strang --polish", "1.351207 -1.702414 1.351207");
    // Half of 1/(2 − ∛2).
    assert!(
        polished["kernel"][0].as_str().unwrap().starts_with("0.675603595979828817023843904485730")
    );
}

#[test]
fn derive_repeats_the_catalogues_processor() {
    let derived = json("derive - --attempts 400", KERNEL);
    assert_eq!(derived["processor"], json("show psi_4_4", "")["processor"]);
    assert!(
        derived["attribute"]
            .as_str()
            .unwrap()
            .starts_with("#[processed_method(\n    custom(\n        order = 4,")
    );
    assert!(refusal("derive -", "0.2 0.3").contains("`k[3,1] = 0` of the kernel fails"));
}

#[test]
fn derive_and_search_know_small_perturbations() {
    assert_eq!(
        json("derive wh_7_4 --near-integrable", "")["processor"],
        json("show wh_7_4", "")["processor"]
    );
    let leapfrog = json("derive - --near-integrable --form calls", "0.5 1.0 0.5");
    assert!(leapfrog["attribute"].as_str().unwrap().contains("order = [10, 2, 2]"));
    let found = json("search --near-integrable --order 4 --stages 9 --attempts 4", "");
    assert_eq!((&found["stages"], &found["generalised_order"][1]), (&9.into(), &4.into()));
    assert!(refusal("search --near-integrable --order 4 --stages 8", "").contains("odd number"));
    assert!(refusal("check - --form calls", "0.4 1.0 0.6").contains("palindrome"));
}

#[cfg(unix)]
#[test]
fn an_interrupted_search_prints_its_best_so_far() {
    let mut child = spawn("search --order 4 --stages 9 --attempts 1000000000 --json");
    let mut messages = BufReader::new(child.stderr.take().unwrap());
    messages.read_line(&mut String::new()).unwrap();
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let best: Value = serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap();
    assert_eq!(best["interrupted"], true);
    assert!(best["effective_error_5"].as_f64().unwrap() < 1.1 && best["attribute"].is_string());
}

#[test]
fn coefficients_are_read_as_people_copy_them() {
    let expected = json("check - --terms 3", "0.375 -0.125 0.25");
    // k₃,₁ = Σ α³.
    assert_eq!(
        expected["terms"][2][0],
        2.0 * (0.375_f64.powi(3) - 0.125_f64.powi(3) + 0.25_f64.powi(3))
    );
    let titled = "Table 4: a kernel with s = 3\r\n\r\n0.375\r\n−0.125\r\n0.25\r\n";
    let utf16 = |bytes: fn(u16) -> [u8; 2]| {
        "\u{feff}".encode_utf16().chain(titled.encode_utf16()).flat_map(bytes).collect::<Vec<_>>()
    };
    let texts = [
        "0.375,-0.125,0.25",
        "[0.375, -0.125, 0.25,]",
        "\u{feff}# mine\n0.375 // first\n-0.125 ! second\n.25 % third",
        titled,
        "```text\n0.375,,\n-0.125,,\n0.25,,\n```",
        "(/ 3.75d-1, -1.25D-1, 0.25_dp /)",
        "3/8; -1 / 8; 1.0d0/4.0d0",
        "const ALPHA: [f64; 3] = [0.375_f64, -0.125, 0.2_5];",
        "alpha = np.array([\"0.375\", \"-0.125\", \"0.25\"])",
        "double a[] = {0.375, -0.125, 0.25L};",
        "$\\alpha_1= 0.375$ & $\\alpha_2= -0.125$ \\\\\n$\\alpha_{3}= 0.25$",
        "α₁ = 0.375\nα₂ = –0.125\nα₃ = 0.25",
        "a(1) = 0.375\u{a0}\ta(2) = -0.125\ra(3) = 0.25",
        "i,alpha\n1,0.375\n2,-0.125\n3,0.25\n",
        "sep=,\nMy kernel,\n,\nValues,\ni,alpha\n1,0.375\n2,-0.125\n3,0.25\n",
        "```csv\ni,alpha\n1,0.375\n2,-0.125\n3,0.25\n```\n",
        "My kernel\n\nalpha;note\n0.375;from Table 4.1\n\n-0.125;\n0.25;0.3 at first",
        "0\t0.375\tone\n1\t-1/8\ttwo\n2\t0.25\tthree",
        "name,value,note\na1,0.375,\"first, of\nthree\"\na2,-0.125,n/a\na3,0.25,",
        "| i | α |\n| --- | --- |\n| 1 | 0.375 |\n| 2 | −0.125 |\n| 3 | 0.25 |",
    ];
    for bytes in texts
        .map(|text| text.as_bytes().to_vec())
        .into_iter()
        .chain([utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)])
    {
        assert_eq!(
            json("check - --terms 3", &bytes),
            expected,
            "{}",
            String::from_utf8_lossy(&bytes)
        );
    }
}

#[test]
fn ambiguous_input_is_refused_with_its_line_and_cause() {
    for (text, cause) in [
        ("# mine\n0,375\n0,125", "line 2: `0,375` has a decimal comma"),
        ("0.625; -0,125", "line 1: `0,125` has a decimal comma"),
        ("1 0.375\n2 0.125", "line 1: the whole number `1` could be a row number"),
        ("0.375 001\n0.125", "line 1: the whole number `001`"),
        ("0.625\n- 0.125", "line 2: a lone `-`"),
        ("a1 = a2 = 0.25", "line 1: several names share one value"),
        (
            "a1 = 0.1 a3 = 0.2\na2 = 0.2",
            "line 1: the entries of `a` are not numbered one after another",
        ),
        ("a1 = 0.5\nb1 = 0.1", "line 2: `b` starts a second list"),
        ("kernel = [0.5]\nprocessor = [0.1, -0.1]", "line 2: `processor` starts a second list"),
        ("[0.25, 0.25]\n[0.1, -0.1]", "line 2: a second list in brackets"),
        ("0.5\nProcessor\n0.1", "line 2: `Processor` is not a number"),
        ("O.375 0.125", "line 1: `O.375` is not a number"),
        ("0.5 \u{1b}[2J", "line 1: `\\u{1b}` is not a number"),
        ("NaN\n0.5", "line 1: `NaN` stands where a number is missing"),
        ("0.25\n#DIV/0!\n0.25", "line 2: `#DIV/0!` stands where a number is missing"),
        ("0.25,,0.25", "line 1: there is an empty cell"),
        ("i,a\n1,0.375\n\n3,0.125", "line 4: the rows are not numbered one after another"),
        ("i,a\n1,0.375\n2,\n3,0.125", "line 3: the cell of the coefficient is empty"),
        ("i,a\n1,\n2,0.375\n3,0.125", "line 2: the cell of the coefficient is empty"),
        ("i,a\na1,\na2,0.375\na3,0.125", "line 2: the cell of the coefficient is empty"),
        ("i,a\nfirst,\nsecond,0.375\nthird,0.125", "line 2: the cell of the coefficient is empty"),
        ("i,a\n1,NaN\n2,0.375\n3,0.125", "line 2: `NaN` is not a number"),
        ("i,a\n1,O.1\n2,0.375\n3,0.125", "line 2: `O.1` is not a number"),
        ("i,a,b\n1,0.375,0.1\n2,0.125,0.2", "line 2: the whole number `1`"),
        ("a1,0.375\nb1,0.125", "line 2: `b` starts a second list"),
        ("0.5 0.5", "add `--form full`"),
        ("# nothing", "it holds no coefficients"),
        ("0\0.\x005\0", "UTF-16 with no byte-order mark"),
        (&"0.1 ".repeat(513), "513 coefficients are too many"),
        (&" ".repeat(1_000_001), "above the limit of 1 MB"),
    ] {
        let message = refusal("check -", text);
        assert!(message.contains(cause), "{message}");
    }
}
