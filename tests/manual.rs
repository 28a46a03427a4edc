//! The manual: the tutorial prints what its page shows, and every link leads somewhere.
//!
//! The blocks of the tutorial are parts of one program, so they cannot be doctests as those of the
//! other pages are.

// The tutorial reuses the generic code that the lab has compiled.
use splitting_lab as _;
use std::cell::RefCell;
use std::fs;
use std::path::{Path, PathBuf};

thread_local!(static PRINTED: RefCell<String> = RefCell::default());

/// Takes the place of the standard macro in the tutorial's program.
macro_rules! println {
    ($($argument:tt)*) => {
        crate::PRINTED.with_borrow_mut(|text| *text += &(format!($($argument)*) + "\n"))
    };
}

#[path = "../examples/tutorial.rs"]
mod tutorial;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(root().join(path)).unwrap().replace("\r\n", "\n")
}

fn pages() -> impl Iterator<Item = PathBuf> {
    let files = [root().to_owned(), root().join("docs")].map(|path| fs::read_dir(path).unwrap());
    let paths = files.into_iter().flatten().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|extension| extension == "md"))
}

/// The contents of the fenced blocks in one language.
fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    let fenced = page.split("```").skip(1).step_by(2).filter(|block| block.starts_with(language));
    fenced.map(|block| block.split_once('\n').unwrap().1).collect()
}

/// What is outside the fenced blocks.
fn prose(page: &str) -> String {
    page.split("```").step_by(2).collect()
}

/// The names by which links reach the headings of a page.
fn anchors(page: &str) -> Vec<String> {
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.chars().filter(|&c| c.is_alphanumeric() || "-_".contains(c)).collect()
    };
    prose(page).lines().filter(|line| line.starts_with('#')).map(anchor).collect()
}

#[test]
fn the_tutorial_shows_its_program_and_what_that_prints() {
    let (page, program) = (read("docs/tutorial.md"), read("examples/tutorial.rs"));
    let (_header, program) = program.split_once("\n\n").unwrap();
    assert_eq!(blocks(&page, "rust").join("\n"), program);
    tutorial::main().unwrap();
    assert_eq!(blocks(&page, "text").concat(), PRINTED.take());
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let mut broken = Vec::new();
    for page in pages() {
        let text = prose(&read(&page));
        let links = text.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for link in links.filter(|link| !link.starts_with("https://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_anchor = || anchors(&read(&target)).iter().any(|known| known == anchor);
            if !target.exists() || !(anchor.is_empty() || has_anchor()) {
                broken.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

/// Rustdoc hides a line that starts with `#`, but a reader of the Markdown sees it.
#[test]
fn no_page_has_a_hidden_line() {
    for page in pages() {
        let code = blocks(&read(&page), "rust").concat();
        let hidden = code.lines().map(str::trim).find(|&l| l == "#" || l.starts_with("# "));
        assert_eq!(hidden, None, "in {}", page.display());
    }
}
