//! Prints lists of flow calls, unrolled or as a loop. Each call goes through a *shim*, a generated
//! function that only calls the user's flow.

use super::context::{Audience, Context};
use crate::attribute::Flow;
use crate::flows::inlined;
use crate::function::Parameter;
use crate::tokens::{spelled, type_name};
use proc_macro2::{Literal, Span, TokenStream};
use quote::{quote, quote_spanned};
use splitting_core::{Call, Coefficient, Schedule, Side};
use syn::ExprPath;
use syn::ext::IdentExt;
use syn::spanned::Spanned;

/// The name of the shim that calls the user's `timescale` or `time` function.
pub const READER: &str = "read_pace";

/// The functions that the flows name, each once.
fn functions<'a>(context: &Context<'a>) -> Vec<&'a ExprPath> {
    let mut distinct: Vec<&ExprPath> = Vec::new();
    for path in context
        .attribute
        .flows
        .iter()
        .flat_map(|flow| std::iter::once(&flow.map).chain(&flow.adjoint))
    {
        if !distinct.iter().any(|seen| spelled(seen) == spelled(path)) {
            distinct.push(path);
        }
    }
    distinct
}

/// The name of a flow's shim, such as `flow_kick` for `kick`. If two paths end in the same name,
/// all shims are numbered.
pub fn shim_name(context: &Context, path: &ExprPath) -> String {
    let word = |path: &ExprPath| {
        let last = path.path.segments.last().map(|last| last.ident.unraw().to_string());
        last.unwrap_or_default().to_lowercase().trim_matches('_').to_owned()
    };
    let all = functions(context);
    if all.iter().filter(|other| word(other) == word(path)).count() == 1 {
        return format!("flow_{}", word(path));
    }
    let position = all.iter().position(|other| spelled(other) == spelled(path));
    format!("flow{}_{}", position.unwrap_or(0), word(path))
}

/// A call of the user's function at `path`, with `leading` and the extra parameters of a private
/// function. A wrong signature is reported at its name.
pub fn call_at_its_name(context: &Context, path: &ExprPath, leading: &[&Parameter]) -> TokenStream {
    let span = path.span().resolved_at(Span::call_site());
    let at_path = |parameter: &Parameter| {
        let mut name = parameter.name.clone();
        name.set_span(name.span().located_at(span));
        name
    };
    let leading = leading.iter().map(|parameter| at_path(parameter));
    let extras = context.function.extras.iter().map(|extra| {
        let name = at_path(extra);
        if extra.is_reference() { quote!(#name) } else { quote_spanned!(span=> *#name) }
    });
    quote_spanned!(span=> #path(#(#leading),* #(, #extras)*))
}

/// The shims. Each flow is called only from its shim, so a wrong signature is reported once.
pub fn shims(context: &Context) -> TokenStream {
    let shim = |path: &ExprPath| {
        let call =
            call_at_its_name(context, path, &[&context.function.state, &context.function.step]);
        let attributes = context.private(&format!("Calls `{}`.", spelled(path)), &inlined());
        let signature = context.signature(
            &context.name(&shim_name(context, path)),
            Audience::Private,
            &quote!(),
        );
        quote!(#attributes #signature { #call })
    };
    functions(context).into_iter().map(shim).collect()
}

/// The function that a call in a schedule goes to.
#[derive(Clone, Copy)]
pub enum Target {
    /// One of the user's flows.
    Flow(usize, Side),
    /// The control of an adaptive step.
    Control,
}

/// Calls that two generated functions have in common. They are printed once, in the private function
/// `name`, which halves the code that the compiler has to check.
#[derive(Clone, Copy)]
pub struct Shared<'a> {
    pub name: &'static str,
    pub calls: &'a [Call],
}

/// Prints the calls inside one generated function.
pub struct Printer<'a> {
    context: &'a Context<'a>,
    /// For each flow, the shims of its map and its adjoint.
    shims: Vec<[TokenStream; 2]>,
    extras: Vec<TokenStream>,
    /// The step is written `f64`, so a plain product will do.
    plain: bool,
    /// The step may be wider than `f64`, so a coefficient comes with its rounding error.
    wide: bool,
    /// The calls are those of `Schedule::with_control`.
    paced: bool,
}

impl<'a> Printer<'a> {
    pub fn new(context: &'a Context, audience: Audience) -> Self {
        let shims = |flow: &Flow| {
            [Side::Map, Side::Adjoint]
                .map(|side| context.path(&shim_name(context, flow.function(side))))
        };
        let plain = type_name(&context.function.step.ty).is_some_and(|name| name == "f64");
        Self {
            context,
            shims: context.attribute.flows.iter().map(shims).collect(),
            extras: context.extra_arguments(audience),
            plain,
            wide: !plain,
            paced: false,
        }
    }

    /// Says whether the step is known to be no more precise than `f64`.
    pub fn narrow(self, narrow: bool) -> Self {
        Self { wide: self.wide && !narrow, ..self }
    }

    pub fn paced(self) -> Self {
        Self { paced: true, ..self }
    }

    /// The function that `call` goes to, and the time to pass to it if its share of the step is
    /// `time`.
    pub fn target(
        &self,
        call: &Call,
        pace: &TokenStream,
        time: &TokenStream,
    ) -> (Target, TokenStream) {
        match (self.paced, call.flow) {
            (false, flow) => (Target::Flow(flow, call.side), time.clone()),
            (true, 0) => (Target::Control, time.clone()),
            // The last flow has the fewest calls, so it moves the time.
            (true, flow) if flow == self.shims.len() => {
                (Target::Flow(flow - 1, call.side), quote!(#pace.elapse(#time)))
            }
            (true, flow) => (Target::Flow(flow - 1, call.side), quote!(#pace.scaled(#time))),
        }
    }

    /// A function's body that makes `calls`.
    pub fn body(&self, calls: &[Call]) -> TokenStream {
        let (context, success) = (self.context, self.context.success());
        if calls.is_empty() {
            let (state, h, extras) =
                (&context.function.state.name, &context.function.step.name, context.extra_names());
            return quote!(let _ = (#state, #h #(, #extras)*); #success);
        }
        let import = self.import();
        let period = Schedule::period(calls);
        let statements = if context.attribute.unroll || calls.len() <= period {
            self.unrolled(calls)
        } else {
            self.rolled(calls, period)
        };
        quote!(#import #statements #success)
    }

    /// A function's body that makes `calls`. It leaves those that are `shared` to their function.
    pub fn body_around(&self, calls: &[Call], shared: Option<Shared>) -> TokenStream {
        let Some(Shared { name, calls: theirs }) = shared else { return self.body(calls) };
        let start = calls.windows(theirs.len()).position(|window| window == theirs);
        let (before, rest) = calls.split_at(start.expect("the shared calls are among them"));
        let after = &rest[theirs.len()..];
        let import = self.import().filter(|_| calls.len() > theirs.len());
        let (before, after) = (self.unrolled(before), self.unrolled(after));
        let (shared, success) = (self.private_call(name), self.context.success());
        quote!(#import #before #shared #after #success)
    }

    /// A statement that calls the private function `name` with the whole step.
    pub fn private_call(&self, name: &str) -> TokenStream {
        let (context, extras) = (self.context, &self.extras);
        let (state, h) = (&context.function.state.name, &context.function.step.name);
        let (path, check) = (context.path(name), context.check());
        quote!(#path(#state, #h #(, #extras)*) #check;)
    }

    fn unrolled(&self, calls: &[Call]) -> TokenStream {
        calls.iter().map(|call| self.call(call, &self.literal(call.coefficient))).collect()
    }

    /// Prints a loop whose body is one round of the flows. They stay next to each other there, so
    /// the compiler can still share a quantity that several of them compute. The last round may end
    /// early.
    fn rolled(&self, calls: &[Call], period: usize) -> TokenStream {
        let rows = calls.chunks(period).map(|row| {
            let cells = (0..period).map(|column| {
                self.literal(row.get(column).map_or(Coefficient::ZERO, |call| call.coefficient))
            });
            quote!([#(#cells),*])
        });
        let [table, index, row] = ["table", "index", "row"].map(|name| self.context.local(name));
        let mut round: Vec<_> = (calls[..period].iter().enumerate())
            .map(|(column, call)| {
                let column = Literal::usize_unsuffixed(column);
                self.call(call, &quote!(#row[#column]))
            })
            .collect();
        let (count, remainder) = (calls.len().div_ceil(period), calls.len() % period);
        if remainder > 0 {
            let last = Literal::usize_unsuffixed(count - 1);
            round.insert(remainder, quote!(if #index == #last { break; }));
        }
        let count = Literal::usize_unsuffixed(count);
        quote! {
            let #table = &[#(#rows),*];
            for #index in 0..#count {
                let #row = &#table[#index];
                #(#round)*
            }
        }
    }

    fn call(&self, call: &Call, coefficient: &TokenStream) -> TokenStream {
        let pace = self.context.local("pace");
        let (target, time) = self.target(call, &quote!(#pace), &self.time(coefficient));
        self.statement(target, &time)
    }

    pub fn statement(&self, target: Target, time: &TokenStream) -> TokenStream {
        let (context, extras) = (self.context, &self.extras);
        let state = &context.function.state.name;
        match target {
            Target::Flow(flow, side) => {
                let (shim, check) =
                    (&self.shims[flow][usize::from(side == Side::Adjoint)], context.check());
                quote!(#shim(#state, #time #(, #extras)*) #check;)
            }
            Target::Control => {
                let (pace, reader) = (context.local("pace"), context.path(READER));
                quote!(#pace.control(#time, #reader(#state #(, #extras)*));)
            }
        }
    }

    /// What [`time`](Self::time) needs in scope.
    pub fn import(&self) -> Option<TokenStream> {
        let (library, times) = (self.context.private_library(), self.context.fresh("times"));
        let renamed = (times != "times").then(|| quote!(as #times));
        (!self.plain).then(|| quote!(use #library::times #renamed;))
    }

    /// The step times a [`literal`](Self::literal).
    pub fn time(&self, coefficient: &TokenStream) -> TokenStream {
        let (h, times) = (&self.context.function.step.name, self.context.fresh("times"));
        match (self.plain, self.wide) {
            (true, _) => quote!(#h * #coefficient),
            (false, true) => quote!(#times(#h, #coefficient)),
            (false, false) => quote!(#times(#h, (#coefficient, 0.0))),
        }
    }

    pub fn literal(&self, coefficient: Coefficient) -> TokenStream {
        let (high, low) = coefficient.to_double_double();
        let [high, low] = [high, low]
            .map(|part| format!("{part:?}").parse::<TokenStream>().expect("a float is a token"));
        if self.wide { quote!((#high, #low)) } else { high }
    }
}
