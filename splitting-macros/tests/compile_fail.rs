//! Each mistake in `ui/` gives one error, on the offending token.
//!
//! The compiler is given the library that Cargo has built for the tests. The crate `trybuild` would
//! build it, with all that it depends on, a second time.

use serde_json::Value;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

/// Asks Cargo for the library's file. After `cargo test --workspace` this builds nothing.
fn library() -> PathBuf {
    let output = Command::new(env!("CARGO"))
        .args(["test", "--workspace", "--test=compile_fail", "--no-run", "--message-format=json"])
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let messages = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>();
    let is_library = |message: &Value| {
        message["reason"] == "compiler-artifact"
            && message["target"]["name"] == "splitting"
            && message["target"]["kind"][0] == "lib"
    };
    let artifact = messages.map(Result::unwrap).find(is_library).unwrap();
    artifact["filenames"][0].as_str().unwrap().into()
}

/// The errors and warnings of a crate that has each of the files as a module, without the closing
/// summary. One crate takes a fifth of the time of a crate for each file.
fn diagnostics(names: &[String], library: &Path) -> Vec<String> {
    let mut compiler = Command::new(env::var_os("RUSTC").unwrap_or("rustc".into()))
        .args(["-", "--crate-type=lib", "--edition=2024", "--emit=metadata"])
        .args(["--out-dir", env!("CARGO_TARGET_TMPDIR"), "--error-format=json"])
        .args(["--allow=dead_code", "--diagnostic-width=140", "--verbose"])
        .arg(format!("--extern=splitting={}", library.display()))
        .arg(format!("-Ldependency={}", library.parent().unwrap().display()))
        .stdin(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let module = |name| format!("#[path = \"tests/ui/{name}.rs\"] mod {name};\n");
    let root: String = names.iter().map(module).collect();
    compiler.stdin.take().unwrap().write_all(root.as_bytes()).unwrap();
    let output = compiler.wait_with_output().unwrap();
    let messages = serde_json::Deserializer::from_slice(&output.stderr).into_iter::<Value>();
    let texts = messages.map(|message| message.unwrap()["rendered"].as_str().unwrap().to_owned());
    texts.take_while(|text| !text.starts_with("error: aborting")).collect()
}

/// The lines before the first remark that quotes another file, whose line numbers may change.
fn about_the_source(diagnostics: &str) -> String {
    let mut lines: Vec<_> = diagnostics.split_inclusive('\n').collect();
    let is_elsewhere = |line: &&str| line.contains("--> ") && !line.contains("--> tests/ui/");
    if let Some(place) = lines.iter().position(is_elsewhere) {
        lines.truncate(place - 1);
    }
    lines.concat()
}

#[test]
fn each_mistake_gives_its_one_error() {
    let files = fs::read_dir("tests/ui").unwrap().map(|entry| entry.unwrap().file_name());
    let mut names: Vec<String> =
        files.filter_map(|file| Some(file.to_str()?.strip_suffix(".rs")?.into())).collect();
    names.sort();
    assert!(!names.is_empty());
    let all = diagnostics(&names, &library());
    for name in &names {
        let place = format!("--> tests/ui/{name}.rs:");
        let own: Vec<_> = all.iter().filter(|text| text.contains(&place)).collect();
        let [text] = own[..] else { panic!("{name} must give one error, but gives {own:#?}") };

        let actual = about_the_source(text.strip_suffix('\n').unwrap());
        let path = format!("tests/ui/{name}.stderr");
        if env::var_os("UPDATE_SNAPSHOTS").is_some() {
            fs::write(&path, &actual).unwrap();
        }
        let expected = fs::read_to_string(&path).unwrap_or_default().replace("\r\n", "\n");
        assert!(actual == expected, "{path} holds\n{expected}\nbut the compiler says\n{actual}");
    }
    assert_eq!(all.len(), names.len(), "some messages belong to no file: {all:#?}");
}
