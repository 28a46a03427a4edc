//! Each mistake in `ui/` gives one error, on the offending token.
//!
//! The compiler is given the library that Cargo has built for the tests. The crate `trybuild` would
//! build it, with all that it depends on, a second time.

use serde_json::Value;
use std::env::consts::EXE_SUFFIX;
use std::path::{Path, PathBuf};
use std::process::Command;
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

/// The compiler beside Cargo starts sooner than rustup's proxy for it.
fn compiler() -> PathBuf {
    let beside = Path::new(env!("CARGO")).with_file_name(format!("rustc{EXE_SUFFIX}"));
    let named = env::var_os("RUSTC").map(PathBuf::from);
    named.or(beside.exists().then_some(beside)).unwrap_or("rustc".into())
}

/// What the compiler says about `source`, without its closing summary.
fn diagnostics(source: &Path, library: &Path) -> String {
    let output = Command::new(compiler())
        .args(["--edition=2024", "--emit=metadata", "--out-dir", env!("CARGO_TARGET_TMPDIR")])
        .args(["--allow=dead_code", "--diagnostic-width=140", "--verbose"])
        .arg(format!("--extern=splitting={}", library.display()))
        .arg(format!("-Ldependency={}", library.parent().unwrap().display()))
        .arg(source)
        .output()
        .unwrap();
    let text = String::from_utf8(output.stderr).unwrap().replace("tests/ui\\", "tests/ui/");
    let (text, _) =
        text.split_once("\nerror: aborting").unwrap_or_else(|| panic!("{source:?} compiles"));
    text.into()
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
    let files = fs::read_dir("tests/ui").unwrap().map(|entry| entry.unwrap().path());
    let sources: Vec<_> = files.filter(|path| path.extension().unwrap() == "rs").collect();
    assert!(!sources.is_empty());
    let library = library();
    for source in sources {
        let text = diagnostics(&source, &library);
        let is_heading = |line: &&str| line.starts_with("error") || line.starts_with("warning");
        assert_eq!(text.lines().filter(is_heading).count(), 1, "{text}");

        let (actual, path) = (about_the_source(&text), source.with_extension("stderr"));
        if env::var_os("UPDATE_SNAPSHOTS").is_some() {
            fs::write(&path, &actual).unwrap();
        }
        let expected = fs::read_to_string(&path).unwrap_or_default().replace("\r\n", "\n");
        assert!(actual == expected, "{path:?} holds\n{expected}\nbut the compiler says\n{actual}");
    }
}
