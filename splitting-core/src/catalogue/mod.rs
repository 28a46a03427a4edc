//! The named methods. One table feeds the macro, the command line and the catalogue page.

mod table;

use crate::method::{alphas_of_calls, palindrome};
use crate::{Class, Coefficient, Error, Method};

/// A method's row in the catalogue.
#[derive(Debug)]
pub struct Entry {
    name: &'static str,
    order: usize,
    class: Class,
    digits: usize,
    authors: &'static str,
    note: &'static str,
    kernel: Kernel,
    processor: Processor,
}

/// A kernel as its source prints it. Each list is numbers between spaces.
#[derive(Debug)]
enum Kernel {
    /// χ*(h) alone.
    LieTrotter,
    /// The first half of the α.
    Alphas(&'static str),
    /// The weights of Strang steps, up to and with the middle one.
    Strang(&'static str),
    /// a₁ b₁ a₂ b₂ … of two alternating flows, up to the middle call, which the rest determine.
    /// With a₁ = 0 the second flow starts.
    Alternating(&'static str),
}

#[derive(Debug)]
enum Processor {
    None,
    /// The β, as their source prints them.
    Printed(&'static str),
    /// The β from `splitting derive`. Lines that start with `#` are comments.
    Derived(&'static str),
    /// Strang steps of these weights, then of their negatives.
    Strang(&'static str),
    /// a₁ b₁ a₂ b₂ … of two alternating flows, but for the last call, which the rest determine.
    Alternating(&'static str),
}

fn parse(list: &str) -> Vec<Coefficient> {
    let words = list.lines().filter(|line| !line.starts_with('#')).flat_map(str::split_whitespace);
    words.map(|word| word.parse().expect("the table holds numbers")).collect()
}

/// A Strang step of weight w is χ*(w/2), χ(w/2).
fn strang_steps(weights: impl IntoIterator<Item = Coefficient>) -> Vec<Coefficient> {
    weights.into_iter().flat_map(|weight| [weight.half(); 2]).collect()
}

impl Kernel {
    fn alphas(&self) -> Vec<Coefficient> {
        match self {
            Self::LieTrotter => parse("1"),
            Self::Alphas(half) => palindrome(&parse(half)),
            Self::Strang(weights) => {
                let steps = strang_steps(parse(weights));
                palindrome(&steps[..steps.len() - 1])
            }
            Self::Alternating(calls) => palindrome(&alphas_of_calls(parse(calls))),
        }
    }
}

impl Entry {
    /// Returns the name that the attribute takes.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Returns the authors of the kernel.
    pub fn authors(&self) -> &'static str {
        self.authors
    }

    /// Returns a remark on the method, which may be empty.
    pub fn note(&self) -> &'static str {
        self.note
    }

    /// Returns the number of decimal places to which the order conditions hold.
    pub fn digits(&self) -> usize {
        self.digits
    }

    /// Whether this project derived the processor.
    pub fn has_derived_processor(&self) -> bool {
        matches!(self.processor, Processor::Derived(_))
    }

    /// Returns the method with its coefficients.
    pub fn method(&self) -> Method {
        let processor = match self.processor {
            Processor::None => Vec::new(),
            Processor::Printed(betas) | Processor::Derived(betas) => parse(betas),
            Processor::Alternating(calls) => alphas_of_calls(parse(calls)),
            Processor::Strang(weights) => {
                let weights = parse(weights);
                strang_steps(weights.iter().copied().chain(weights.iter().map(|&weight| -weight)))
            }
        };
        let Self { name, order, class, .. } = *self;
        Method { name, order, class, kernel: self.kernel.alphas(), processor }
    }
}

/// Returns the entries of all methods.
pub fn entries() -> &'static [Entry] {
    table::ENTRIES
}

/// Finds the entry with this name. If there is none, the error suggests the nearest names.
pub fn entry(name: &str) -> Result<&'static Entry, Error> {
    entries()
        .iter()
        .find(|entry| entry.name == name)
        .ok_or_else(|| Error::UnknownMethod { name: name.to_owned(), suggestions: nearest(name) })
}

/// Finds the method with this name. If there is none, the error suggests the nearest names.
pub fn find(name: &str) -> Result<Method, Error> {
    entry(name).map(Entry::method)
}

/// Names that methods go by elsewhere.
const ALIASES: [(&str, &str); 10] = [
    ("whfast", "wisdom_holman"),
    ("verlet", "strang"),
    ("leapfrog", "strang"),
    ("stormer", "strang"),
    ("euler", "lie_trotter"),
    ("trotter", "lie_trotter"),
    ("forestruth", "yoshida_3_4"),
    ("triplejump", "yoshida_3_4"),
    ("pefrl", "omelyan_4_4"),
    ("blanesmoan", "bm_6_4"),
];

fn nearest(name: &str) -> Vec<&'static str> {
    let letters = |name: &str| -> String {
        name.to_lowercase().chars().filter(|c| c.is_alphanumeric()).take(64).collect()
    };
    let typed = letters(name);
    if let Some((_, known)) = ALIASES.iter().find(|(alias, _)| typed.contains(alias)) {
        return vec![known];
    }
    let distance = |entry: &Entry| match letters(entry.name) {
        known if known == typed => 0,
        known if typed.len() > 1 && known.starts_with(&typed) => 1,
        known => strsim::damerau_levenshtein(&known, &typed),
    };
    let least = entries().iter().map(distance).min().unwrap_or(0).min(typed.len() / 2);
    let near = entries().iter().filter(|entry| distance(entry) == least);
    near.map(Entry::name).take(3).collect()
}
