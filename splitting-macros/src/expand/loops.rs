//! The loops of an ensemble: one for each pattern of flows in a stage.

use super::calls::{Printer, READER, Target, shim_name};
use super::context::{Audience, Context, turbofish};
use crate::function::Parameter;
use crate::tokens::{mentions, type_name};
use crate::valid::Packing;
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{quote, quote_spanned};
use splitting_core::Call;
use syn::Generics;
use syn::spanned::Spanned;

/// The name of the type parameter for the instruction set.
pub const SET: &str = "Set";

/// What a lane holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Members {
    Bare,
    /// A state with the pace of its adaptive step.
    Paced,
}

/// `generics`, with `_` for one of them.
pub fn inferring(generics: &Generics, inferred: &Ident) -> Generics {
    let mut generics = generics.clone();
    for parameter in generics.type_params_mut().filter(|parameter| parameter.ident == *inferred) {
        parameter.ident = Ident::new("_", Span::call_site());
    }
    generics
}

/// The extra parameters that are made of `number`, and so go into every lane.
fn shared_extras<'a>(context: &'a Context, number: &Ident) -> impl Iterator<Item = &'a Parameter> {
    let number = number.to_string();
    context.function.extras.iter().filter(move |parameter| mentions(&parameter.ty, &number))
}

/// The two arguments of `offer` that describe the method.
pub struct Loops {
    /// The `Stages`: for each piece of the schedule, the patterns with their coefficients.
    pub table: TokenStream,
    /// The closure that has a loop for each pattern.
    pub closure: TokenStream,
}

pub fn loops(context: &Context, packing: &Packing, members: Members) -> Loops {
    let narrow = type_name(&context.function.step.ty).is_some_and(|step| step == "f32")
        || packing.holds_step(&context.function);
    let pacing = context.attribute.pacing.as_ref().filter(|_| members == Members::Paced);
    let paced = pacing.and_then(|pacing| pacing.schedules.as_ref());
    let printer = Printer::new(context, Audience::Public).narrow(narrow);
    let printer = if paced.is_some() { printer.paced() } else { printer };
    let pieces = paced.unwrap_or(&context.attribute.schedules).method.stages();

    let mut patterns = Vec::new();
    let enter = table_rows(&printer, &pieces.enter, &mut patterns);
    let kernel = table_rows(&printer, &pieces.kernel, &mut patterns);
    let leave = table_rows(&printer, &pieces.leave, &mut patterns);
    let (entered, private) = (Literal::usize_unsuffixed(pieces.entered), context.private_library());
    Loops {
        table: quote!(&#private::Stages { enter: #enter, kernel: #kernel, entered: #entered, leave: #leave }),
        closure: closure(context, packing, members, &printer, &patterns),
    }
}

/// Whether two stages call the same flows in the same order, whatever their coefficients.
fn same_pattern(a: &[Call], b: &[Call]) -> bool {
    a.iter().map(|call| (call.flow, call.side)).eq(b.iter().map(|call| (call.flow, call.side)))
}

/// One row for each run of stages that have the same pattern: its index in `patterns`, where a new
/// one is added, and the coefficients of the run.
fn table_rows<'a>(
    printer: &Printer,
    stages: &'a [Vec<Call>],
    patterns: &mut Vec<&'a [Call]>,
) -> TokenStream {
    let rows = stages.chunk_by(|a, b| same_pattern(a, b)).map(|run| {
        let known = patterns.iter().position(|pattern| same_pattern(pattern, &run[0]));
        let index = Literal::usize_unsuffixed(known.unwrap_or(patterns.len()));
        if known.is_none() {
            patterns.push(&run[0]);
        }
        let coefficients = run.iter().flatten().map(|call| printer.literal(call.coefficient));
        quote!((#index, &[#(#coefficients),*]))
    });
    quote!(&[#(#rows),*])
}

/// The closure that applies one row of the table to a batch.
fn closure(
    context: &Context,
    packing: &Packing,
    members: Members,
    printer: &Printer,
    patterns: &[&[Call]],
) -> TokenStream {
    let [batch, pattern, table, group, y] =
        ["batch", "pattern", "table", "group", "y"].map(|name| context.local(name));
    let h = &context.function.step.name;
    let arms = patterns.iter().enumerate().map(|(index, pattern)| {
        let index = Literal::usize_unsuffixed(index);
        let names: Vec<_> =
            (0..pattern.len()).map(|place| context.local(&format!("c{place}"))).collect();
        let calls = pattern.iter().zip(&names).map(|(call, name)| {
            let (target, time) =
                printer.target(call, &quote!(#y.pace), &printer.time(&quote!(#name)));
            lane_call(context, packing, members, target, &time)
        });
        quote! {
            #index => #batch.sweep(#table, #[inline(always)] move |#group, [#(#names),*]| {
                #(#group.each(#[inline(always)] |#y| #calls);)*
            }),
        }
    });
    let (import, splats) = (printer.import(), splats(context, packing));
    quote! {
        #[inline(always)]
        move |#batch, #h, (#pattern, #table)| {
            #import
            #splats
            match #pattern { #(#arms)* _ => ::core::option::Option::None }
        }
    }
}

/// Puts the parameters that are made of the state's number into every lane.
fn splats(context: &Context, packing: &Packing) -> Option<TokenStream> {
    let (number, step) = (packing.number()?, &context.function.step);
    let (batch, h) = (context.local("batch"), &step.name);
    let step = match packing.holds_step(&context.function) {
        true => Some(quote!(let #h = #batch.step(#h);)),
        false => mentions(&step.ty, &number.to_string()).then(|| splat(context, step)),
    };
    let extras = splat_extras(context, number);
    Some(quote!(#step #extras))
}

/// Puts the extra parameters that are made of `number` into every lane.
pub fn splat_extras(context: &Context, number: &Ident) -> TokenStream {
    let private = context.private_library();
    let extras: Vec<_> =
        shared_extras(context, number).map(|extra| splat(context, extra)).collect();
    let fallback = (!extras.is_empty()).then(|| quote!(use #private::NoState as _;));
    quote!(#fallback #(#extras)*)
}

fn splat(context: &Context, shared: &Parameter) -> TokenStream {
    let (batch, private) = (context.local("batch"), context.private_library());
    let (name, borrowed, borrow) =
        (&shared.name, shared.borrowed(), shared.is_reference().then(|| quote!(&)));
    let at_type = shared.ty.span().resolved_at(Span::call_site());
    let splat = quote_spanned!(at_type=> .convert(&mut #batch.splat()));
    quote!(let #name = #borrow #private::Probe(#borrowed) #splat;)
}

/// The bytes of the extra parameters that go into every lane.
pub fn shared_bytes(context: &Context, number: &Ident) -> TokenStream {
    let shared = shared_extras(context, number).map(Parameter::borrowed);
    quote!(0 #(+ ::core::mem::size_of_val(#shared))*)
}

/// The call of a flow, or of the control of the step, on the member `y` for the duration `time`.
fn lane_call(
    context: &Context,
    packing: &Packing,
    members: Members,
    target: Target,
    time: &TokenStream,
) -> TokenStream {
    let (signature, y) = (&context.item.signature, context.local("y"));
    let arguments = match packing.number() {
        Some(number) => turbofish(&inferring(&signature.generics, number)),
        None => context.turbofish(),
    };
    let extras = context.extra_arguments(Audience::Public);
    let call = |name: &str, time: Option<&TokenStream>| {
        let (name, rest) = (context.name(name), time.into_iter().chain(&extras));
        // On lanes the receiver is another type than `Self`.
        match (signature.receiver(), members) {
            (Some(_), Members::Bare) => quote!(#y.#name #arguments(#(#rest),*)),
            (Some(_), Members::Paced) => quote!(#y.state.#name #arguments(#(#rest),*)),
            (None, Members::Bare) => quote!(Self::#name #arguments(#y #(, #rest)*)),
            (None, Members::Paced) => quote!(Self::#name #arguments(&mut #y.state #(, #rest)*)),
        }
    };
    match target {
        Target::Flow(flow, side) => {
            call(&shim_name(context, context.attribute.flows[flow].function(side)), Some(time))
        }
        Target::Control => {
            let reading = call(READER, None);
            quote!(#y.pace.control(#time, #reading))
        }
    }
}
