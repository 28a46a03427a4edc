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

const EMIT_EXAMPLES: &str = "\
Examples:
  splitting emit psi_8_4 --flows drift,kick --language c --state 'struct ion' > step.h
  splitting emit psi_8_4 --flows drift,kick --language fortran --state 'type(ion)' > step.inc

Both define step_integrate(state, h, steps, context), which calls drift(state, h, context) and
kick(state, h, context). The comment at the top of the output says how to declare them.";

/// Lists, checks and derives composition methods for `#[processed_method]`, and prints them as C or
/// Fortran.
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
    /// Print a method as C or Fortran that calls your own flows
    #[command(after_help = EMIT_EXAMPLES, after_long_help = format!("{EMIT_EXAMPLES}\n\n{FILES}"))]
    Emit(Emit),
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
    /// The order that the method should have [default: what the coefficients reach]
    #[arg(long)]
    pub order: Option<usize>,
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
    /// The order that the method should have [default: what the coefficients reach]
    #[arg(long)]
    pub order: Option<usize>,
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

#[derive(Args)]
pub struct Emit {
    #[command(flatten)]
    pub source: Source,
    /// The order of your own coefficients, which is proved. Three, as in 10,4,4, are those of a
    /// method for [integrable part, small perturbation]
    #[arg(long, value_delimiter = ',')]
    pub order: Vec<usize>,
    /// A file of the processor's coefficients β
    #[arg(long, value_name = "FILE")]
    pub processor: Option<PathBuf>,
    /// What runs before the first kernel: the processor's adjoint, or its exact inverse
    #[arg(long, value_enum, default_value = "adjoint")]
    pub preprocessor: Start,
    /// Your exact flows, as in drift,kick. A first-order map goes with its adjoint, as in
    /// 'drift,(map,adjoint)'
    #[arg(long, value_name = "LIST")]
    pub flows: String,
    /// The language to print
    #[arg(long, value_enum)]
    pub language: Language,
    /// The start of the printed functions' names
    #[arg(long, default_value = "step")]
    pub name: String,
    /// The state's type. In C it is what the pointer points to, such as 'struct ion' or double. In
    /// Fortran it is such as 'type(ion)' or 'real(real64), dimension(6)'
    #[arg(long, value_name = "TYPE")]
    pub state: String,
    /// The type of the flows' third argument, written as for --state, or `none` if they have no
    /// third [default: void in C, 'type(c_ptr)' in Fortran]
    #[arg(long, value_name = "TYPE")]
    pub context: Option<String>,
    /// The precision of the step and the coefficients
    #[arg(long, value_enum, default_value = "double")]
    pub precision: Precision,
    /// The words before each function, such as '__device__ inline' for CUDA, or `elemental` in
    /// Fortran [default: 'static inline' in C, none in Fortran]
    #[arg(long, value_name = "WORDS")]
    pub qualifier: Option<String>,
    /// The flows report an integer status, and the first that is not 0 ends the call
    #[arg(long)]
    pub status: bool,
    /// Loop over tables of coefficients, for flows so large that unrolling costs more than it gains
    #[arg(long)]
    pub no_unroll: bool,
    /// Fortran: print a whole module, which takes the flows and their types from this one
    #[arg(long = "use", value_name = "MODULE")]
    pub used_module: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Start {
    Adjoint,
    Inverse,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Language {
    /// A C99 header, which is also C++, CUDA and OpenCL C
    C,
    /// Fortran 2008, in free form
    Fortran,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Precision {
    #[value(aliases = ["f32", "float"])]
    Single,
    #[value(alias = "f64")]
    Double,
}
