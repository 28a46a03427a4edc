//! Which names, types and qualifiers may be written into the header.

use crate::arguments::Emit;
use crate::emit::flows::split_list;
use crate::emit::program::Program;
use crate::input::{patterns, shown};
use anyhow::{Context, Result, bail, ensure};
use regex_lite::Regex;
use std::sync::LazyLock;

/// One header serves three languages, so the keywords of all are refused.
const KEYWORDS: [(&str, &str); 3] = [
    (
        "C",
        "alignas alignof asm auto bool break case char const constexpr continue default do double \
         else enum extern false float for goto if inline int long nullptr register restrict return \
         short signed sizeof static static_assert struct switch thread_local true typedef typeof \
         typeof_unqual union unsigned void volatile while",
    ),
    (
        "C++",
        "and and_eq bitand bitor catch char8_t char16_t char32_t class co_await co_return co_yield \
         compl concept const_cast consteval constinit decltype delete dynamic_cast explicit export \
         friend mutable namespace new noexcept not not_eq operator or or_eq private protected \
         public reinterpret_cast requires static_cast template this throw try typeid typename \
         using virtual wchar_t xor xor_eq",
    ),
    ("OpenCL C", "constant generic global half kernel local pipe read_only read_write write_only"),
];

patterns! {
    IDENTIFIER = r"^[A-Za-z_]\w*$";
    /// What the standards keep for the compiler. `_Bool`, `__global` and `__FILE__` are among it.
    RESERVED = r"^_[A-Z_]";
    /// The integer types of `<stdint.h>`, and the scalar and vector types of CUDA and OpenCL C.
    LIBRARY_TYPE = r"^(u?int(_least|_fast)?(\d+|ptr|max)_t|u(char|short|int|long)|(u?(char|short|int|long)|float|double|half)(2|3|4|8|16))$";
    /// The macros of `<stdint.h>` and of the header itself.
    MACRO = r"^((U?INT(_LEAST|_FAST)?(\d+|PTR|MAX)|SIZE|PTRDIFF|SIG_ATOMIC|WCHAR|WINT)_(MIN|MAX|C|WIDTH)|NULL|SPLITTING_(DEFINED_UINT64_T|[0-9A-F]{16}_H))$";
    /// The types that are spelled with keywords.
    BUILT_IN = r"^(void|bool|_Bool|half|(un)?signed|((un)?signed )?(char|int|(short|long|long long)( int)?)|(float|double|long double)( _Complex| complex)?|(_Complex|complex) (float|double|long double))$";
    /// A word that may stand before a type: `const`, `volatile`, or an address space of OpenCL C.
    TYPE_QUALIFIER = r"^(const|volatile|(__)?(global|local|private|constant|generic))$";
    TAGGED = r"^(struct|union|enum|class) (.+)$";
    /// A name of C++ with template arguments, such as `std::array<double, 6>`.
    TEMPLATE = r"^([\w:]+) ?<([\w:<>, -]+)>$";
    /// The keywords and the reserved words that may stand before a function.
    FUNCTION_QUALIFIER = r"^(static|inline|extern|__(host|device|forceinline|noinline|inline)__|__inline|__forceinline)$";
}

/// The user's types and qualifier, as they will be printed.
pub struct Interface {
    pub qualifier: String,
    pub state: String,
    pub context: Option<String>,
}

impl Interface {
    /// Checks every text of the user's that the header will hold.
    pub fn new(arguments: &Emit, program: &Program) -> Result<Self> {
        identifier(&arguments.name).context("in `--name`")?;
        let mut scope = Scope { taken: Vec::new() };
        for name in program.own_names() {
            // Only a function can fail here, as `__kernel` does for the name `_`.
            identifier(&name).context("in `--name`")?;
            scope.taken.push((name, "a name that the printed code declares"));
        }
        let flows = program.user_functions();
        for flow in &flows {
            scope.function(flow).context("in `--flows`")?;
        }
        scope.taken.extend(flows.iter().map(|&flow| (flow.to_owned(), "the name of a flow")));

        let state = scope.pointee(&arguments.state).context("in `--state`")?;
        ensure!(
            !state.split(' ').any(|word| matches!(word, "const" | "constant" | "__constant")),
            "in `--state`: the flows change the state, so it cannot be constant"
        );
        let context = match arguments.context.as_deref().unwrap_or("void") {
            "none" => None,
            text => Some(scope.pointee(text).context("in `--context`")?),
        };
        for ty in context.iter().chain([&state]) {
            let names = ty.split([' ', '<', '>', ',']).filter(|word| identifier(word).is_ok());
            scope.taken.extend(names.map(|name| (name.to_owned(), "the name of a type")));
        }
        let qualifier = arguments.qualifier.as_deref().unwrap_or("static inline");
        let qualifier = scope.qualifier(qualifier).context("in `--qualifier`")?;
        Ok(Self { qualifier, state, context })
    }
}

fn identifier(name: &str) -> Result<()> {
    ensure!(
        IDENTIFIER.is_match(name),
        "`{}` is not a C identifier\nuse ASCII letters, digits and `_`, with no digit first",
        shown(name)
    );
    for (language, keywords) in KEYWORDS {
        ensure!(
            !keywords.split(' ').any(|keyword| keyword == name),
            "`{name}` is a keyword of {language}\nchoose another name: the header serves as C, \
             C++, CUDA and OpenCL C"
        );
    }
    ensure!(
        !RESERVED.is_match(name),
        "`{name}` is reserved for the compiler, as is every name that starts with `__`, or with \
         `_` and a capital\nchoose another name, or give it one with `typedef` or `#define`"
    );
    ensure!(!MACRO.is_match(name), "`{name}` is a macro in the header\nchoose another name");
    Ok(())
}

/// The names that are in use, each with what it is.
struct Scope {
    taken: Vec<(String, &'static str)>,
}

impl Scope {
    fn free(&self, name: &str) -> Result<()> {
        match self.taken.iter().find(|(taken, _)| taken == name) {
            Some((_, what)) => bail!("`{name}` is already {what}\nchoose another name"),
            None => Ok(()),
        }
    }

    fn function(&self, name: &str) -> Result<()> {
        ensure!(!LIBRARY_TYPE.is_match(name), "`{name}` is a type\nchoose another name");
        ensure!(name != "main", "`main` is where a program starts\nchoose another name");
        self.path(name)
    }

    /// An identifier, or a name of C++ such as `physics::kick<3>`.
    fn path(&self, text: &str) -> Result<()> {
        let mut name = text;
        if let Some(template) = TEMPLATE.captures(text) {
            name = template.get(1).map_or(text, |name| name.as_str());
            for argument in split_list(&template[2]) {
                if argument.parse::<i64>().is_err() && !matches!(argument, "true" | "false") {
                    self.type_name(argument)?;
                }
            }
        }
        name.strip_prefix("::").unwrap_or(name).split("::").try_for_each(identifier)?;
        self.free(name)
    }

    /// The type that a parameter points to.
    fn pointee(&self, text: &str) -> Result<String> {
        ensure!(
            !text.trim_end().ends_with(['*', '&', ']']),
            "`{}` is a pointer, a reference or an array\nname what the pointer points to, such as \
             `struct ion`, or `double` for an array of doubles",
            shown(text)
        );
        self.type_name(text).with_context(|| format!("`{}` is not a C type", shown(text)))
    }

    /// The type, with single spaces between its words.
    fn type_name(&self, text: &str) -> Result<String> {
        let words: Vec<_> = text.split_ascii_whitespace().collect();
        let count = words.iter().take_while(|word| TYPE_QUALIFIER.is_match(word)).count();
        each_once(&words[..count])?;
        let rest = words[count..].join(" ");
        ensure!(!rest.is_empty(), "its name is missing");
        if let Some(tagged) = TAGGED.captures(&rest) {
            // Tags have a name space of their own, so `struct state` collides with nothing.
            Self { taken: Vec::new() }.path(&tagged[2])?;
        } else if !BUILT_IN.is_match(&rest) {
            self.path(&rest)?;
        }
        Ok(words.join(" "))
    }

    /// Keywords such as `inline`, and macros such as `KOKKOS_INLINE_FUNCTION`.
    fn qualifier(&self, text: &str) -> Result<String> {
        let mut words: Vec<_> = text.split_ascii_whitespace().collect();
        each_once(&words)?;
        for word in words.iter().filter(|word| !FUNCTION_QUALIFIER.is_match(word)) {
            ensure!(
                identifier(word).is_ok() && !LIBRARY_TYPE.is_match(word),
                "`{}` cannot qualify these functions\nuse `static`, `inline`, `__host__`, \
                 `__device__`, `__forceinline__`, or the name of a macro that you define",
                shown(word)
            );
            self.free(word)?;
        }
        ensure!(
            !(words.contains(&"static") && words.contains(&"extern")),
            "`static` and `extern` exclude each other"
        );
        // Few programs call all four functions, and compilers warn of an unused one that is
        // `static` but not `inline`. A macro of the user's may hold that word.
        let may_inline =
            |word: &&str| word.contains("inline") || !FUNCTION_QUALIFIER.is_match(word);
        if words.contains(&"static") && !words.iter().any(may_inline) {
            words.push("inline");
        }
        Ok(words.join(" "))
    }
}

fn each_once(words: &[&str]) -> Result<()> {
    match (1..words.len()).find(|&index| words[..index].contains(&words[index])) {
        Some(index) => bail!("`{}` is there twice", shown(words[index])),
        None => Ok(()),
    }
}
