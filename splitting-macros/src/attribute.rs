//! The arguments of `#[processed_method(..)]`.

use crate::arguments::{arguments, comma, expect, list, value};
use crate::custom;
use crate::pieces::Schedules;
use proc_macro2::{Span, TokenTree};
use splitting_core::{FlowKind, Method, Preprocessor, Schedule, Side, catalogue};
use syn::parse::{Parse, ParseStream};
use syn::spanned::Spanned;
use syn::{Error, ExprPath, Ident, LitBool, LitStr, Path, Result, Token, parse_quote, token};

pub struct Attribute {
    pub method: Method,
    pub flows: Vec<Flow>,
    pub schedules: Schedules,
    pub ensemble: Option<EnsembleOption>,
    pub pacing: Option<Pacing>,
    pub unroll: bool,
    pub library: Path,
}

#[derive(Clone, Copy, PartialEq)]
pub enum EnsembleOption {
    /// `ensemble`: the signature decides how flows get onto lanes.
    Automatic,
    /// `ensemble = plain`.
    Plain,
}

/// `timescale = function` or `time = function`.
pub struct Pacing {
    pub function: ExprPath,
    /// With a time scale, these are the schedules that include the step control.
    pub schedules: Option<Schedules>,
}

pub struct Flow {
    pub map: ExprPath,
    pub adjoint: Option<ExprPath>,
    span: Span,
}

const EXAMPLE: &str = "`#[processed_method(psi_8_4, flows = [drift, kick])]`";
const ARGUMENTS: [&str; 7] =
    ["flows", "ensemble", "timescale", "time", "preprocessor", "unroll", "crate"];

impl Parse for Attribute {
    fn parse(input: ParseStream) -> Result<Self> {
        let method_span = input.span();
        let method = method(input)?;
        let (mut flows, mut ensemble, mut unroll) = (None, None, true);
        let (mut preprocessor, mut library) = (Preprocessor::Adjoint, parse_quote!(::splitting));
        let mut pacing: Option<(Ident, ExprPath)> = None;
        comma(input)?;
        arguments(input, &ARGUMENTS, |name, input| {
            match name.to_string().as_str() {
                "flows" => flows = Some(list(value(name, input, "[drift, kick]")?, flow)?),
                "ensemble" => ensemble = Some(self::ensemble(input)?),
                "timescale" | "time" if pacing.is_some() => {
                    let advice = "`timescale` and `time` exclude each other\nkeep `time` if the flows \
                                  move the time themselves, and `timescale` otherwise";
                    return Err(Error::new(name.span(), advice));
                }
                "timescale" | "time" => {
                    let advice = format!(
                        "`{name}` is the path of a function\nit takes `&State` and the extra parameters"
                    );
                    pacing = Some((
                        name.clone(),
                        expect(value(name, input, &name.to_string())?, &advice)?,
                    ));
                }
                "preprocessor" => {
                    preprocessor = self::preprocessor(value(name, input, "inverse")?)?
                }
                "unroll" => {
                    unroll = expect::<LitBool>(
                        value(name, input, "false")?,
                        "expected `true` or `false`",
                    )?
                    .value
                }
                _ => {
                    library =
                        value(name, input, "path::to::splitting")?.call(Path::parse_mod_style)?
                }
            }
            Ok(())
        })?;

        let missing = || {
            Error::new(method_span, format!("the flows are missing\nlist them, as in {EXAMPLE}"))
        };
        let (flows, list_span) = flows.ok_or_else(missing)?;
        let kinds: Vec<_> = flows.iter().map(Flow::kind).collect();
        let schedules =
            Schedules::new(&method, |method| Schedule::new(method, &kinds, preprocessor)).map_err(
                |error| {
                    let offender = match error {
                        splitting_core::Error::TooManyFlows(_) => {
                            flows.get(splitting_core::MAX_FLOWS)
                        }
                        splitting_core::Error::TwoFlowsOnly { .. } => {
                            flows.get(2).or(flows.iter().find(|flow| flow.adjoint.is_some()))
                        }
                        _ => None,
                    };
                    Error::new(offender.map_or(list_span, |flow| flow.span), error)
                },
            )?;
        let pacing = pacing.map(|(name, function)| {
            let schedules = (name == "timescale").then(|| {
                Schedules::new(&method, |method| {
                    Schedule::with_control(method, &kinds, preprocessor)
                })
            });
            let schedules = schedules
                .transpose()
                .map_err(|error| Error::new(name.span(), no_control(&error)))?;
            Ok::<_, Error>(Pacing { function, schedules })
        });
        let pacing = pacing.transpose()?;
        Ok(Self { method, flows, schedules, ensemble, pacing, unroll, library })
    }
}

impl Attribute {
    /// An attribute that calls nothing, to stand in for one with a mistake.
    pub fn placeholder(ensemble: Option<EnsembleOption>) -> Self {
        let mut attribute: Self = parse_quote!(lie_trotter, flows = [a, b]);
        attribute.flows.clear();
        attribute.schedules.clear();
        Self { ensemble, ..attribute }
    }
}

impl Flow {
    pub fn function(&self, side: Side) -> &ExprPath {
        self.adjoint.as_ref().filter(|_| side == Side::Adjoint).unwrap_or(&self.map)
    }

    fn kind(&self) -> FlowKind {
        if self.adjoint.is_some() { FlowKind::Pair } else { FlowKind::Exact }
    }
}

fn no_control(error: &splitting_core::Error) -> String {
    match error {
        splitting_core::Error::TwoFlowsOnly { method, roles } => format!(
            "a time scale adds a third flow, and `{method}` reaches its order only with two: {roles}\n\
             choose a general method, such as `bcm_13_8` or `psi_10_6`"
        ),
        other => format!("a time scale counts as one more flow: {other}"),
    }
}

fn method(input: ParseStream) -> Result<Method> {
    if let Ok(quoted) = input.fork().parse::<LitStr>() {
        let advice = match catalogue::entry(&quoted.value()) {
            Ok(entry) => {
                format!("a method's name takes no quotes\ndid you mean `{}`?", entry.name())
            }
            Err(unknown) => format!("{unknown} Its name takes no quotes"),
        };
        return Err(Error::new(quoted.span(), advice));
    }
    let first = format!("the first argument is the method\nname one, as in {EXAMPLE}");
    if input.peek2(Token![=]) {
        return Err(input.error(first));
    }
    let name: Ident = expect(input, &first)?;
    if name == "custom" {
        custom::parse(&name, input)
    } else {
        catalogue::find(&name.to_string()).map_err(|error| Error::new(name.span(), error))
    }
}

fn ensemble(input: ParseStream) -> Result<EnsembleOption> {
    if input.is_empty() || input.peek(Token![,]) {
        return Ok(EnsembleOption::Automatic);
    }
    let refusal =
        input.error("unknown kind of ensemble\nwrite `ensemble` alone, or `ensemble = plain`");
    let plain = input.parse::<Token![=]>().is_ok()
        && input.parse::<Ident>().is_ok_and(|kind| kind == "plain");
    if plain { Ok(EnsembleOption::Plain) } else { Err(refusal) }
}

fn preprocessor(input: ParseStream) -> Result<Preprocessor> {
    match input.parse()? {
        TokenTree::Ident(name) if name == "adjoint" => Ok(Preprocessor::Adjoint),
        TokenTree::Ident(name) if name == "inverse" => Ok(Preprocessor::Inverse),
        other => {
            Err(Error::new(other.span(), "unknown preprocessor\nchoose `adjoint` or `inverse`"))
        }
    }
}

fn flow(input: ParseStream) -> Result<Flow> {
    let span = input.span();
    if !input.peek(token::Paren) {
        return Ok(Flow { map: path(input)?, adjoint: None, span });
    }
    let content;
    syn::parenthesized!(content in input);
    let paths: Vec<_> = content.parse_terminated(path, Token![,])?.into_iter().collect();
    let [map, adjoint] = paths.try_into().map_err(|_| {
        Error::new(span, "a pair has two functions\nwrite `(map, adjoint)`, or `(map, map)` if it is its own adjoint")
    })?;
    Ok(Flow { map, adjoint: Some(adjoint), span })
}

fn path(input: ParseStream) -> Result<ExprPath> {
    let advice = "a flow is the path of a function\nwrite `kick`, `Self::kick` or `kick::<3>`; further \
                  parameters come from the signature";
    let path: ExprPath = expect(input, advice)?;
    if input.is_empty() || input.peek(Token![,]) {
        Ok(path)
    } else if input.peek(Ident) {
        Err(input.error("expected `,` between flows"))
    } else {
        Err(Error::new(path.span(), advice))
    }
}
