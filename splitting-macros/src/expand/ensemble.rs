//! The generated functions for swarms. Each is one call on the value of `bind_ensemble`, whose
//! loops the module `batches` writes.
//!
//! This list is closed. A new option is a method of the library's `Options`, and needs nothing here.

use super::batches::bound_ensemble;
use super::context::{Audience, Context, turbofish};
use super::runs::{RunKind, start_and_resume};
use crate::named::Named;
use crate::valid::Packing;
use proc_macro2::TokenStream;
use quote::quote;
use syn::parse_quote;

/// A companion that takes a swarm.
struct Companion {
    name: &'static str,
    doc: String,
    /// Its parameters, without the user's extra ones.
    parameters: TokenStream,
    output: TokenStream,
    body: TokenStream,
}

impl Companion {
    fn print(self, context: &Context, Named { generics, .. }: &Named) -> TokenStream {
        let Self { name, doc, parameters, output, body } = self;
        let (head, name) = (context.public(&doc, &quote!(#[inline])), context.name(name));
        let (extras, bounds) = (context.extra_parameters(Audience::Public), &generics.where_clause);
        quote!(#head fn #name #generics(#parameters, #(#extras),*) #output #bounds { #body })
    }
}

pub fn companions(context: &Context, packing: &Packing) -> TokenStream {
    let (library, private) = (&context.attribute.library, context.private_library());
    let named = packable(context, packing);
    let (bind, arguments, extras) =
        (context.name("bind_ensemble"), turbofish(&named.generics), context.extra_names());
    let bound = quote!(Self::#bind #arguments(#(#extras),*));

    let print = |companion: Companion| companion.print(context, &named);
    let plain = without_fates(context, &named, &bound).map(print);
    let fated = with_fates(context, &named, &bound).into_iter().map(print);
    let state = &named.state;
    let runs = start_and_resume(
        context,
        &cloneable(context, packing),
        &RunKind {
            names: ["start_ensemble", "resume_ensemble"],
            functions: [quote!(#library::Ensemble::start), quote!(#library::Ensemble::resume)],
            doc: "Starts a run of many independent states.",
            state: &context.local("states"),
            owned: quote!(#private::Vec<#state>),
            integrator: bound.clone(),
        },
    );
    let bind = bound_ensemble(context, &named, packing);
    quote!(#(#plain)* #private::if_std! { #(#fated)* #runs } #bind)
}

/// `ensemble` and `ensemble_arrays`, which need no heap.
fn without_fates(
    context: &Context,
    Named { state, step, .. }: &Named,
    bound: &TokenStream,
) -> [Companion; 2] {
    let (library, private) = (&context.attribute.library, context.private_library());
    let ([states, steps], h) =
        (["states", "steps"].map(|name| context.local(name)), &context.function.step.name);
    let errors = context.function.result.as_ref().map_or("", |_| {
        "\n\n# Errors\n\nIt returns the earliest error of a flow. The states that failed are left as they were."
    });
    let output = &context.item.signature.output;
    let companion = |name, doc: &str, collection, function| Companion {
        name,
        doc: format!("{doc}{errors}"),
        parameters: quote!(#states: #collection, #h: #step, #steps: ::core::primitive::u64),
        output: quote!(#output),
        body: quote!(#private::#function(&#private::Bound(#bound), #states, #h, #steps)),
    };
    [
        companion(
            "ensemble",
            "Integrates many independent states, on vector lanes and threads.",
            quote!(&mut [#state]),
            quote!(integrate),
        ),
        companion(
            "ensemble_arrays",
            "Integrates a struct of arrays in place. Each row converts to a state and back.",
            quote!(impl #library::ArraysOf<#state>),
            quote!(integrate_arrays),
        ),
    ]
}

/// `ensemble_until`, and the two adaptive companions if the attribute has a time scale.
fn with_fates(
    context: &Context,
    Named { state, step, .. }: &Named,
    bound: &TokenStream,
) -> Vec<Companion> {
    let (library, private) = (&context.attribute.library, context.private_library());
    let [states, steps, until, stop] =
        ["states", "steps", "until", "stop"].map(|name| context.local(name));
    let (h, error) = (&context.function.step.name, context.error());
    let by_steps = quote!(#states: &mut [#state], #h: #step, #steps: ::core::primitive::u64);
    let by_time = quote!(#states: &mut [#state], #h: #step, #until: ::core::primitive::f64);
    let function = quote!(#stop: impl ::core::ops::Fn(&#state) -> ::core::primitive::f64 + ::core::marker::Sync);
    let adaptive = quote!(#library::Ensemble::adaptive(#bound));
    let companion = |name, doc, parameters, body| Companion {
        name,
        doc,
        parameters,
        output: quote!(-> #private::Vec<#library::Fate<#error>>),
        body,
    };
    let mut companions = vec![companion(
        "ensemble_until",
        format!(
            "Integrates many states, each until `{stop}` rises through zero or it fails, and returns their fates."
        ),
        quote!(#by_steps, #function),
        quote!(#library::Ensemble::until(#bound, #stop).integrate(#states, #h, #steps)),
    )];
    if context.attribute.pacing.is_some() {
        companions.push(companion(
            "ensemble_adaptive",
            format!("Takes each of many independent states to the physical time `{until}`, with steps of its own."),
            by_time.clone(),
            quote!(#adaptive.integrate(#states, #h, #until)),
        ));
        companions.push(companion(
            "ensemble_adaptive_until",
            format!("Does the same as `ensemble_adaptive`, but stops a state where `{stop}` rises through zero."),
            quote!(#by_time, #function),
            quote!(#adaptive.until(#stop).integrate(#states, #h, #until)),
        ));
    }
    companions
}

/// The signature's types with what `packing` asks of them.
fn packable(context: &Context, packing: &Packing) -> Named {
    let (mut named, library) = (context.named.clone(), &context.attribute.library);
    match packing {
        Packing::Lanes { number } => named.require(parse_quote!(#number: #library::Element)),
        Packing::Plain => named.require_later(
            &context.named.state,
            &quote!(::core::clone::Clone + ::core::marker::Send),
        ),
    }
    named
}

/// The same, for calls that copy states with `Clone`.
fn cloneable(context: &Context, packing: &Packing) -> Named {
    let mut named = packable(context, packing);
    if let Packing::Lanes { .. } = packing {
        named.require_later(&context.named.state, &quote!(::core::clone::Clone));
    }
    named
}
