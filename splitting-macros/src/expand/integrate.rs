//! The complete step, `integrate`, the three parts and the constants.

use super::calls::{Printer, Shared, Target, shims};
use super::context::{Audience, Context, LINT_LEVELS};
use crate::flows::inlined;
use crate::pieces::Piece;
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use splitting_core::{Call, Schedule, Side};

/// The user's function.
pub fn step(context: &Context) -> TokenStream {
    let (item, function) = (context.item, &context.function);
    let (visibility, name, abi) = (&item.visibility, &context.own_name(), &item.signature.abi);
    let signature = context.signature(name, Audience::Public, &quote!());
    let owner = if context.in_impl { quote!(Self) } else { quote!(#name) };
    let (integrate, turbofish) = (context.name("integrate"), context.turbofish());
    let (state, h, extras) = (&function.state.name, &function.step.name, context.extra_names());

    let doc = format!(
        " Takes one complete step of `{}`. For many steps, `{integrate}` is faster and more accurate.",
        context.attribute.method.name()
    );
    let doc = context.attributes(&["doc"]).next().is_none().then(|| quote!(#[doc = #doc]));
    let is_lint = |attribute: &&syn::Attribute| {
        LINT_LEVELS.iter().any(|level| attribute.path().is_ident(level))
    };
    let others = item.attributes.iter().filter(|attribute| !is_lint(attribute));
    // An inline function is compiled only if it is used. Another attribute may rule that out.
    let plain = item
        .attributes
        .iter()
        .all(|attribute| attribute.path().is_ident("doc") || is_lint(&attribute));
    let (inline, lints) = (plain.then(|| quote!(#[inline])), context.lints());
    quote! {
        #doc #(#others)* #lints #inline
        #visibility #abi #signature {
            #owner::#integrate #turbofish(#state, #h, 1 #(, #extras)*)
        }
    }
}

/// What the three public parts have in common with the pieces of a run.
struct Sharing<'a> {
    /// The calls of `kernel` that are the piece `interior`.
    interior: Option<Shared<'a>>,
    /// The calls with which both `preprocess` and `enter` begin.
    head: Option<Shared<'a>>,
    /// The calls with which both `postprocess` and `leave` end.
    tail: Option<Shared<'a>>,
}

impl<'a> Sharing<'a> {
    fn of(context: &Context<'a>) -> Self {
        let Schedule { preprocess, enter, interior, leave, postprocess, .. } =
            &context.attribute.schedules.method;
        let is_same = |(a, b): &(&Call, &Call)| a == b;
        let head = preprocess.iter().zip(enter).take_while(is_same).count();
        let tail = postprocess.iter().rev().zip(leave.iter().rev()).take_while(is_same).count();
        // A loop over a table is short already, and would grow if it were cut.
        let shared = |name, calls: &'a [Call]| {
            (context.attribute.unroll && calls.len() > 1).then_some(Shared { name, calls })
        };
        Self {
            interior: shared(Piece::Interior.name(), interior),
            head: shared("preprocess_head", &enter[..head]),
            tail: shared("postprocess_tail", &leave[leave.len() - tail..]),
        }
    }
}

pub fn companions(context: &Context) -> TokenStream {
    let (method, schedule) = (&context.attribute.method, &context.attribute.schedules.method);
    let constants = [
        ("ORDER", "The order of the method.", method.order()),
        ("STAGES", "The number of stages of the kernel.", method.stages()),
    ];
    let constants = constants.map(|(name, doc, value)| {
        let (head, name, value) =
            (context.public(doc, &quote!()), context.name(name), Literal::usize_unsuffixed(value));
        quote!(#head const #name: ::core::primitive::usize = #value;)
    });
    let Sharing { interior, head, tail } = Sharing::of(context);
    let parts = [
        ("kernel", "Applies the kernel once to a preprocessed state.", &schedule.kernel, interior),
        (
            "preprocess",
            "Applies the preprocessor, after which the state is not physical.",
            &schedule.preprocess,
            head,
        ),
        (
            "postprocess",
            "Applies the postprocessor, which recovers the physical state.",
            &schedule.postprocess,
            tail,
        ),
    ];
    let printer = Printer::new(context, Audience::Public);
    let parts = parts.map(|(name, doc, calls, shared)| {
        stepping(context, name, doc, &quote!(), &printer.body_around(calls, shared))
    });
    let integrate = integrate(context);
    quote!(#(#parts)* #integrate #(#constants)*)
}

/// A public function with the user's signature, and the user's hints to the compiler.
fn stepping(
    context: &Context,
    name: &str,
    doc: &str,
    inserted: &TokenStream,
    body: &TokenStream,
) -> TokenStream {
    let errors = context
        .function
        .result
        .as_ref()
        .map_or("", |_| "\n\n# Errors\n\nIt returns the first error of a flow.");
    let inline = context.attributes(&["inline"]).next().is_none().then(|| quote!(#[inline]));
    let hints = context.attributes(&["inline", "cold", "track_caller", "must_use"]);
    let head = context.public(&format!("{doc}{errors}"), &quote!(#(#hints)* #inline));
    let signature = context.signature(&context.name(name), Audience::Public, inserted);
    quote!(#head #signature { #body })
}

fn integrate(context: &Context) -> TokenStream {
    let (attribute, printer) = (context.attribute, Printer::new(context, Audience::Public));
    let (h, success) = (&context.function.step.name, context.success());
    let [enter, interior, seam, leave] = [Piece::Enter, Piece::Interior, Piece::Seam, Piece::Leave]
        .map(|piece| {
            let has_calls = !piece.calls(&attribute.schedules).is_empty();
            has_calls.then(|| printer.private_call(piece.name()))
        });
    let (steps, done) = (context.local("steps"), context.local("done"));
    let kernels = match seam {
        Some(seam) => quote!(for #done in 0..#steps { if #done > 0 { #seam } #interior }),
        None => quote!(for _ in 0..#steps { #interior }),
    };
    let doc = format!(
        "Applies the preprocessor, `{steps}` kernels and the postprocessor. With zero steps it calls no flow."
    );
    // A pair's function that the method never calls is no dead code of the user's.
    let unused = attribute.schedules.method.kernel.iter().filter_map(|call| {
        let side = if call.side == Side::Map { Side::Adjoint } else { Side::Map };
        let is_called = |other: &Call| (other.flow, other.side) == (call.flow, side);
        let is_unused = attribute.flows[call.flow].adjoint.is_some()
            && !attribute.schedules.method.kernel.iter().any(is_called);
        is_unused.then(|| printer.statement(Target::Flow(call.flow, side), &quote!(#h)))
    });
    let body = quote!(#(if false { #unused })* if #steps > 0 { #enter #kernels #leave } #success);
    stepping(context, "integrate", &doc, &quote!(#steps: ::core::primitive::u64,), &body)
}

/// The private functions: the pieces of a run, what they share with the public parts, and the shims.
pub fn pieces(context: &Context) -> TokenStream {
    let printer = Printer::new(context, Audience::Private);
    let function = |name, doc, body: TokenStream| {
        let head = context.private(doc, &inlined());
        let signature = context.signature(&context.name(name), Audience::Private, &quote!());
        quote!(#head #signature { #body })
    };
    let Sharing { head, tail, .. } = Sharing::of(context);
    let pieces = context.attribute.schedules.pieces().map(|(piece, calls)| {
        let shared = match piece {
            Piece::Enter => head,
            Piece::Leave => tail,
            _ => None,
        };
        function(piece.name(), piece.doc(), printer.body_around(calls, shared))
    });
    let shared = [
        (head, "The calls of the preprocessor that are not merged with a kernel."),
        (tail, "The calls of the processor that are not merged with a kernel."),
    ];
    let shared = shared.into_iter().filter_map(|(shared, doc)| {
        shared.map(|Shared { name, calls }| function(name, doc, printer.body(calls)))
    });
    pieces.chain(shared).chain([shims(context)]).collect()
}
