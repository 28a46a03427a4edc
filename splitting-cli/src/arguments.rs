//! The commands and their flags.

use clap::{Args, Parser, Subcommand, ValueEnum};
use std::path::PathBuf;

const FILES: &str = "\
A file holds one list of coefficients, in at most 1 MB. It may have:
  - a table with one column of coefficients, beside row numbers, names or notes
  - commas, semicolons, spaces, new lines, brackets and quotes
  - comments after #, //, % or !, and title lines before the data
  - labels such as `a(3) =` and `\\alpha_3 =`, and an array's declaration
  - the Unicode minus, 1.5d-3, 0.5_dp and 2/3
  - CRLF, and UTF-8 or UTF-16 with a byte-order mark

Refused, with the line and the cause:
  - two columns of coefficients, a second list, `a1 = a2 = ..`, and rows or labels out of order
  - decimal commas, empty cells, NaN, and words after the data has begun
  - a lone `-`, and whole numbers, which may be row numbers or groups of digits
  - UTF-16 without a byte-order mark";

/// Lists, checks and derives composition methods for `#[processed_method]`.
#[derive(Parser)]
#[command(name = "splitting", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Print JSON. Coefficients are strings, which keep every digit
    #[arg(long, global = true)]
    pub json: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// List the methods of the catalogue
    List {
        /// Print the catalogue page of the manual
        #[arg(long, conflicts_with = "json")]
        markdown: bool,
    },
    /// Show a method's coefficients and effective errors
    Show {
        /// A name from `splitting list`
        name: String,
    },
    /// Find the order of coefficients, prove a claimed one, or extend their digits
    #[command(after_long_help = FILES)]
    Check(Check),
    /// Derive a processor for a kernel of effective order 4, 6 or 8
    #[command(after_long_help = FILES)]
    Derive(Derive),
    /// Search for a kernel of effective order 4, 6 or 8, and derive its processor
    Search(Search),
}

#[derive(Args)]
pub struct Source {
    /// A method of the catalogue, a file of kernel coefficients, or `-` for standard input
    #[arg(required_unless_present = "kernel", conflicts_with = "kernel")]
    pub source: Option<PathBuf>,
    /// The kernel's coefficients themselves, in quotes
    #[arg(long, allow_hyphen_values = true, value_name = "LIST")]
    pub kernel: Option<String>,
    /// What the kernel's coefficients are
    #[arg(long, value_enum, default_value = "half")]
    pub form: Form,
    /// The order that the method should have [default: what the coefficients reach]
    #[arg(long)]
    pub order: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Form {
    /// The first half of the palindrome of α, which sums to 1/2
    Half,
    /// All the α, which sum to 1
    Full,
    /// The weights of all Strang steps, which sum to 1
    Strang,
    /// All the calls of two flows in turn, a₁ b₁ a₂ …, which sum to 2
    Calls,
}

#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    pub source: Source,
    /// A file of the processor's coefficients β
    #[arg(long, value_name = "FILE")]
    pub processor: Option<PathBuf>,
    /// Move the coefficients by at most 0.001, until the order holds to 30 digits
    #[arg(long, requires = "order")]
    pub polish: bool,
    /// Also print the kernel's terms in the Lie basis, up to this weight
    #[arg(long, value_name = "WEIGHT", value_parser = clap::value_parser!(u8).range(1..=11))]
    pub terms: Option<u8>,
}

#[derive(Args)]
pub struct Effort {
    /// The number of starts
    #[arg(long, default_value_t = 60, value_parser = clap::value_parser!(u32).range(1..))]
    pub attempts: u32,
    /// The same seed gives the same result on every machine
    #[arg(long, default_value_t = 0)]
    pub seed: u64,
}

#[derive(Args)]
pub struct Derive {
    #[command(flatten)]
    pub source: Source,
    /// The processor's length [default: 7 or 9 at order 4, 49 at order 6]
    #[arg(long)]
    pub maps: Option<usize>,
    /// Make the processor exact up to this weight [default: 4 at order 4, 7 at order 6]
    #[arg(long)]
    pub weight: Option<usize>,
    /// For [integrable part, small perturbation]: remove the error of first order in it
    #[arg(long, conflicts_with_all = ["maps", "weight", "order"])]
    pub near_integrable: bool,
    #[command(flatten)]
    pub effort: Effort,
    /// Print only the processor's coefficients, one a line
    #[arg(long, conflicts_with = "json")]
    pub bare: bool,
}

#[derive(Args)]
pub struct Search {
    /// The effective order: 4, 6 or 8
    #[arg(long)]
    pub order: usize,
    /// The number of stages
    #[arg(long)]
    pub stages: usize,
    /// The largest 1-norm allowed [default: 3% above the rule of thumb's]
    #[arg(long)]
    pub max_norm: Option<f64>,
    /// For [integrable part, small perturbation], at order 4 and with 5, 7, … 13 stages
    #[arg(long, conflicts_with = "max_norm")]
    pub near_integrable: bool,
    #[command(flatten)]
    pub effort: Effort,
}
