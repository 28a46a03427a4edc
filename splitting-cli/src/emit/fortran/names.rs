//! Which names, types and qualifiers may be written into Fortran. Names ignore case there.

use crate::arguments::Emit;
use crate::emit::flows::split_list;
use crate::emit::program::Program;
use crate::input::{patterns, shown};
use anyhow::{Context, Result, bail, ensure};
use regex_lite::Regex;
use std::sync::LazyLock;

/// The standard's limits on the length of a name and on the rank of an array.
const MAX_NAME: usize = 63;
const MAX_RANK: usize = 15;

/// Fortran reserves no word. These are refused because they begin a statement or name a type, so a
/// compiler or a reader could take them for that.
const KEYWORDS: &str = "\
    allocate associate block call case character class complex contains continue cycle deallocate \
    dimension do doubleprecision elemental else end enddo endif exit forall function goto if \
    implicit import include integer intent interface logical module parameter print private \
    procedure program public pure read real recursive return select stop subroutine then type use \
    where while write";

/// The names of intrinsic modules that a type may mention. The printed code imports them itself.
const INTRINSIC: [(&str, &str); 2] = [
    ("iso_fortran_env", "int8 int16 int32 int64 real32 real64 real128"),
    (
        "iso_c_binding",
        "c_bool c_double c_double_complex c_float c_float_complex c_int c_int32_t c_int64_t \
         c_long c_long_double c_long_long c_ptr c_size_t",
    ),
];

patterns! {
    NAME = r"^[A-Za-z]\w*$";
    DERIVED = r"(?i)^(type|class) ?\( ?(\w+) ?\)$";
    UNLIMITED = r"(?i)^class ?\( ?\* ?\)$";
    /// A type of the language, and its kind if it has one.
    NUMERIC = r"(?i)^(real|complex|integer|logical)(?: ?\( ?(?:kind ?= ?)?(\w+) ?\))?$";
    DOUBLE = r"(?i)^double ?precision$";
    DIMENSION = r"(?i)^dimension ?\((.*)\)$";
    /// One dimension: `6`, `n`, `0:n`, `:`, `0:` or `*`.
    EXTENT = r"^((-?\d+|\w*) ?: ?)?(-?\d+|\w*|\*)$";
}

/// The user's types and qualifier, as they will be printed.
pub struct Interface {
    pub qualifier: String,
    pub is_pure: bool,
    pub state: String,
    pub context: Option<String>,
    /// The flows, and the types and constants of the user's that the declarations mention.
    pub user_names: Vec<String>,
    /// The names of intrinsic modules that the declarations mention.
    pub intrinsic_names: Vec<&'static str>,
}

impl Interface {
    /// Checks every text of the user's that the output will hold.
    pub fn new(arguments: &Emit, program: &Program) -> Result<Self> {
        let mut scope = Scope::new(arguments, program).context("in `--name`")?;
        if let Some(module) = &arguments.used_module {
            scope.declare(module, Role::Module).context("in `--use`")?;
        }
        for flow in program.user_functions() {
            scope.declare(flow, Role::Flow).context("in `--flows`")?;
        }
        let state = scope.declaration(&arguments.state).context("in `--state`")?;
        let context = match arguments.context.as_deref().unwrap_or("type(c_ptr)") {
            "none" => None,
            text => Some(scope.declaration(text).context("in `--context`")?),
        };

        let words = qualifier(arguments.qualifier.as_deref().unwrap_or(""))?;
        let is_scalar = |ty: &String| {
            !ty.contains(", dimension(")
                && !ty.contains(", allocatable")
                && !ty.contains(", pointer")
        };
        ensure!(
            !words.contains(&"elemental") || context.iter().chain([&state]).all(is_scalar),
            "in `--qualifier`: `elemental` needs a state and a context that are plain scalars\nuse \
             `pure`, or put the array into a derived type"
        );
        let is_imported = |role: &Role| matches!(role, Role::Flow | Role::Type | Role::Constant);
        let imported = scope.names.into_iter().filter(|(_, role)| is_imported(role));
        Ok(Self {
            qualifier: words.join(" "),
            is_pure: words.contains(&"pure") || words.contains(&"elemental"),
            state,
            context,
            user_names: imported.map(|(name, _)| name).collect(),
            intrinsic_names: scope.intrinsic_names,
        })
    }
}

/// The name of the module that `--use` prints.
pub fn module(arguments: &Emit) -> String {
    format!("{}_module", arguments.name)
}

/// The statements that import these names of intrinsic modules.
pub fn use_statements(needed: &[&str]) -> impl Iterator<Item = String> {
    INTRINSIC.into_iter().filter_map(|(module, names)| {
        let names: Vec<_> = names.split(' ').filter(|name| needed.contains(name)).collect();
        (!names.is_empty())
            .then(|| format!("use, intrinsic :: {module}, only: {}", names.join(", ")))
    })
}

fn qualifier(text: &str) -> Result<Vec<&'static str>> {
    let text = text.to_ascii_lowercase();
    let mut given: Vec<_> = text.split_ascii_whitespace().collect();
    given.sort_unstable();
    Ok(match given[..] {
        [] => vec![],
        ["pure"] => vec!["pure"],
        ["recursive"] => vec!["recursive"],
        ["pure", "recursive"] => vec!["pure", "recursive"],
        ["elemental"] | ["elemental", "pure"] => vec!["elemental"],
        _ => bail!(
            "in `--qualifier`: `{}` cannot qualify these subroutines\nuse `pure`, `elemental`, \
             `recursive` or `pure recursive`",
            shown(&text)
        ),
    })
}

fn valid_name(name: &str) -> Result<()> {
    ensure!(
        NAME.is_match(name),
        "`{}` is not a Fortran name\nuse ASCII letters, digits and `_`, with a letter first",
        shown(name)
    );
    ensure!(
        name.len() <= MAX_NAME,
        "`{name}` has {} characters, and Fortran allows {MAX_NAME}\nchoose a shorter name",
        name.len()
    );
    ensure!(
        !KEYWORDS.split(' ').any(|keyword| keyword.eq_ignore_ascii_case(name)),
        "`{name}` is a keyword of Fortran\nchoose another name"
    );
    Ok(())
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Printed,
    Module,
    Flow,
    Type,
    /// A kind or a bound.
    Constant,
}

/// The names that the subroutines can see.
struct Scope {
    names: Vec<(String, Role)>,
    intrinsic_names: Vec<&'static str>,
}

impl Scope {
    fn new(arguments: &Emit, program: &Program) -> Result<Self> {
        valid_name(&arguments.name)?;
        let mut names = program.own_names();
        names.extend(arguments.used_module.is_some().then(|| module(arguments)));
        for (module, members) in INTRINSIC {
            names.extend(members.split(' ').chain([module]).map(str::to_owned));
        }
        names.iter().try_for_each(|name| valid_name(name))?;
        let names = names.into_iter().map(|name| (name, Role::Printed)).collect();
        Ok(Self { names, intrinsic_names: Vec::new() })
    }

    /// Adds a name of the user's. It may come again, in the same role and spelled the same.
    fn declare(&mut self, name: &str, role: Role) -> Result<()> {
        valid_name(name)?;
        let Some((known, known_role)) =
            self.names.iter().find(|(known, _)| known.eq_ignore_ascii_case(name))
        else {
            self.names.push((name.to_owned(), role));
            return Ok(());
        };
        // Flows called `b` and `B` are meant to be two, and Fortran would call one for both.
        if *known_role == role && (known == name || role != Role::Flow) {
            return Ok(());
        }
        let what = match known_role {
            Role::Printed => "a name that the printed code declares",
            Role::Module => "the name of the module",
            Role::Flow => "the name of a flow",
            Role::Type => "the name of a type",
            Role::Constant => "the name of a kind or a bound",
        };
        let case = if known == name {
            String::new()
        } else {
            format!(", `{known}`, as Fortran ignores case")
        };
        bail!("`{name}` is already {what}{case}\nchoose another name")
    }

    /// A name within a type: one of an intrinsic module, or one of the user's.
    fn mention(&mut self, name: &str, role: Role) -> Result<()> {
        let mut intrinsic = INTRINSIC.into_iter().flat_map(|(_, names)| names.split(' '));
        let fits = |known: &str| (known == "c_ptr") == (role == Role::Type);
        match intrinsic.find(|known| known.eq_ignore_ascii_case(name) && fits(known)) {
            Some(known) => self.intrinsic_names.push(known),
            None if role == Role::Constant && name.parse::<i32>().is_ok() => {}
            None => self.declare(name, role)?,
        }
        Ok(())
    }

    /// What stands before the `::` of an argument, but for its intent.
    fn declaration(&mut self, text: &str) -> Result<String> {
        let text = text.split_ascii_whitespace().collect::<Vec<_>>().join(" ");
        let list = split_list(&text);
        let mut parts = vec![self.type_name(list[0])?];
        let mut seen = Vec::new();
        for attribute in &list[1..] {
            let lower = attribute.to_ascii_lowercase();
            let (key, part) = match (DIMENSION.captures(attribute), lower.as_str()) {
                (Some(found), _) => ("dimension".to_owned(), self.dimension(&found[1])?),
                (None, "allocatable" | "contiguous" | "pointer" | "target") => {
                    (lower.clone(), lower)
                }
                _ => bail!(
                    "`{}` cannot follow the type\nuse `dimension(..)`, `contiguous`, `target`, \
                     `allocatable` or `pointer`; the intent is printed for you",
                    shown(attribute)
                ),
            };
            ensure!(!seen.contains(&key), "`{key}` is there twice");
            seen.push(key);
            parts.push(part);
        }
        let has = |key: &str| seen.iter().any(|seen| seen == key);
        let shape = parts.iter().find_map(|part| part.strip_prefix("dimension"));
        ensure!(
            !(has("pointer") && (has("target") || has("allocatable"))),
            "`pointer` excludes `target` and `allocatable`"
        );
        ensure!(
            !has("contiguous") || !has("allocatable") && shape.is_some_and(|s| s.ends_with(":)")),
            "`contiguous` needs a shape such as `(:, :)`, and an array that is not `allocatable`"
        );
        ensure!(
            !(has("pointer") || has("allocatable"))
                || shape.is_none_or(|shape| shape.chars().all(|c| "(:, )".contains(c))),
            "`allocatable` and `pointer` need a shape such as `(:, :)`, or none"
        );
        Ok(parts.join(", "))
    }

    fn type_name(&mut self, text: &str) -> Result<String> {
        if let Some(derived) = DERIVED.captures(text) {
            self.mention(&derived[2], Role::Type)?;
            Ok(format!("{}({})", derived[1].to_ascii_lowercase(), &derived[2]))
        } else if let Some(numeric) = NUMERIC.captures(text) {
            let base = numeric[1].to_ascii_lowercase();
            let Some(kind) = numeric.get(2) else { return Ok(base) };
            ensure!(kind.as_str().parse() != Ok(0), "`0` is no kind\nwrite `real(real64)`, say");
            self.mention(kind.as_str(), Role::Constant)?;
            Ok(format!("{base}({})", kind.as_str()))
        } else if DOUBLE.is_match(text) {
            Ok("double precision".to_owned())
        } else if UNLIMITED.is_match(text) {
            Ok("class(*)".to_owned())
        } else if NAME.is_match(text) {
            self.mention(text, Role::Type)?;
            Ok(format!("type({text})"))
        } else {
            bail!(
                "`{}` is not a Fortran type\nwrite it as in a declaration, such as `type(ion)` or \
                 `real(real64), dimension(3, 2)`",
                shown(text)
            )
        }
    }

    fn dimension(&mut self, list: &str) -> Result<String> {
        let extents = split_list(list);
        let is_open = |extent: &&str| extent.ends_with(':');
        let is_valid = |(index, extent): (usize, &&str)| {
            EXTENT.is_match(extent)
                && !extent.is_empty()
                && (*extent == ":" || !extent.starts_with(':'))
                && (index + 1 == extents.len() || !extent.ends_with('*'))
                && is_open(extent) == is_open(&extents[0])
        };
        ensure!(
            extents.len() <= MAX_RANK && extents.iter().enumerate().all(is_valid),
            "`({})` is not the shape of an array\nwrite `(3, n)` or `(:, :)`, with at most \
             {MAX_RANK} dimensions; a bound is a whole number or a name",
            shown(list)
        );
        let bounds = extents.iter().flat_map(|extent| extent.split(':')).map(str::trim);
        for bound in bounds.filter(|bound| !matches!(*bound, "" | "*")) {
            self.mention(bound, Role::Constant)?;
        }
        // The space after a colon is where a line of long names can be broken.
        let spaced = |extent: &&str| match extent.replace(' ', "") {
            extent if extent.len() > MAX_NAME => extent.replace(':', ": "),
            extent => extent,
        };
        Ok(format!("dimension({})", extents.iter().map(spaced).collect::<Vec<_>>().join(", ")))
    }
}
