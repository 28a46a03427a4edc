//! Runs the command.

use std::process::{Command, Output};

/// Runs `splitting emit` with the words of `plain`, and then each of `quoted` as one argument.
pub fn run(plain: &str, quoted: &[&str]) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_splitting"));
    command.current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/emit"));
    command.arg("emit").args(plain.split_whitespace()).args(quoted).output().unwrap()
}

pub fn emit(plain: &str, quoted: &[&str]) -> String {
    let output = run(plain, quoted);
    assert!(output.status.success(), "{plain}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}
