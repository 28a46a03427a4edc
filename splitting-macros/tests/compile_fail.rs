//! Each mistake gives one error, on the offending token.

#[test]
fn each_mistake_gives_its_one_error() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}

#[test]
fn no_expected_output_holds_a_second_error() {
    let files = std::fs::read_dir("tests/ui").unwrap().map(|entry| entry.unwrap().path());
    let outputs: Vec<_> = files.filter(|path| path.extension().unwrap() == "stderr").collect();
    assert!(!outputs.is_empty());
    for path in outputs {
        let text = std::fs::read_to_string(&path).unwrap();
        let diagnostics =
            text.lines().filter(|line| line.starts_with("error") || line.starts_with("warning"));
        assert_eq!(diagnostics.count(), 1, "{path:?}");
    }
}
