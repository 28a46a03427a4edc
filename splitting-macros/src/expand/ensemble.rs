//! `ensemble` and its kin: shims that hand the library an ensemble, whose loops `batches` writes.

use super::batches::{Members, bound_ensemble};
use super::context::{Audience, Context, turbofish};
use super::runs::{RunKind, start_and_resume};
use crate::named::Named;
use crate::valid::Packing;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::parse_quote;

/// A companion that takes a swarm.
struct Call<'a> {
    name: &'a str,
    doc: String,
    /// The parameters from the states on, but for the extra ones.
    parameters: TokenStream,
    output: TokenStream,
    /// The library's function, and what it gets after the ensemble.
    function: &'a str,
    arguments: TokenStream,
}

impl Call<'_> {
    fn print(&self, context: &Context, named: &Named, bound: &TokenStream) -> TokenStream {
        let Self { parameters, output, arguments, .. } = self;
        let (head, private) =
            (context.public(&self.doc, &quote!(#[inline])), context.private_library());
        let (name, function) = (context.name(self.name), format_ident!("{}", self.function));
        let (generics, bounds) = (&named.generics, &named.generics.where_clause);
        let extras = context.extra_parameters(Audience::Public);
        quote! {
            #head fn #name #generics(#parameters, #(#extras),*) #output #bounds {
                #private::#function(#bound, #arguments)
            }
        }
    }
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

/// A call of the companion `name`, which binds the extra parameters.
fn bound(context: &Context, named: &Named, name: &str) -> TokenStream {
    let (name, arguments, extras) =
        (context.name(name), turbofish(&named.generics), context.extra_names());
    quote!(Self::#name #arguments(#(#extras),*))
}

/// The parameter `stop`, and the output of a call that has one.
fn fates(context: &Context) -> (TokenStream, TokenStream) {
    let (library, private) = (&context.attribute.library, context.private_library());
    let (stop, state, error) = (context.local("stop"), &context.named.state, context.error());
    (
        quote!(#stop: impl ::core::ops::Fn(&#state) -> ::core::primitive::f64 + ::core::marker::Sync),
        quote!(-> #private::Vec<#library::Fate<#error>>),
    )
}

pub fn companions(context: &Context, packing: &Packing) -> TokenStream {
    let (library, private) = (&context.attribute.library, context.private_library());
    let named = packable(context, packing);
    let (Named { state, step, .. }, h) = (&named, &context.function.step.name);
    let [states, steps, stop] = ["states", "steps", "stop"].map(|name| context.local(name));
    let errors = context.function.result.as_ref().map_or("", |_| {
        "\n\n# Errors\n\nThe earliest error of a flow. The states that failed are left as they were."
    });
    let output = &context.item.signature.output;
    let call = |name, doc: &str, collection| Call {
        name,
        doc: format!("{doc}{errors}"),
        parameters: quote!(#states: #collection, #h: #step, #steps: ::core::primitive::u64),
        output: quote!(#output),
        function: name,
        arguments: quote!(#states, #h, #steps),
    };
    let doc = "`integrate` for each of many independent states, on vector lanes and threads.";
    let of_slice = call("ensemble", doc, quote!(&mut [#state]));
    let doc = "`ensemble` for a struct of arrays, whose rows convert to states and back.";
    let of_arrays = call("ensemble_arrays", doc, quote!(impl #library::ArraysOf<#state>));
    let (Call { parameters, arguments, .. }, (stop_parameter, output)) =
        (&of_slice, fates(context));
    let until = Call {
        name: "ensemble_until",
        doc: format!(
            "`ensemble`, in which each state ends where `{stop}` rises through zero, or on trouble of its own."
        ),
        parameters: quote!(#parameters, #stop_parameter),
        output,
        function: "ensemble_until",
        arguments: quote!(#arguments, #stop),
    };
    let bound = bound(context, &named, "bind_ensemble");
    let [of_slice, of_arrays, until] =
        [&of_slice, &of_arrays, &until].map(|call| call.print(context, &named, &bound));

    let runs = start_and_resume(
        context,
        &cloneable(context, packing),
        &RunKind {
            names: ["start_ensemble", "resume_ensemble"],
            doc: "Starts a run of many independent states.",
            state: &states,
            owned: quote!(#private::Vec<#state>),
            integrator: bound,
        },
    );
    let adaptive = context.attribute.pacing.as_ref().map(|_| adaptive(context, packing));
    let bind = bound_ensemble(context, &named, packing, Members::Bare);
    quote!(#of_slice #of_arrays #private::if_std! { #until #runs #adaptive } #bind)
}

fn adaptive(context: &Context, packing: &Packing) -> TokenStream {
    // The pace is made of the step's type, and lanes hold one type.
    let packing = if packing.holds_step(&context.function) { packing } else { &Packing::Plain };
    let named = cloneable(context, packing);
    let (Named { state, step, .. }, h) = (&named, &context.function.step.name);
    let [states, until, stop] = ["states", "until", "stop"].map(|name| context.local(name));
    let (stop_parameter, output) = fates(context);
    let parameters = quote!(#states: &mut [#state], #h: #step, #until: ::core::primitive::f64);
    let calls = [
        Call {
            name: "ensemble_adaptive",
            doc: format!(
                "Takes each of many independent states to the physical time `{until}`, with steps of its own."
            ),
            parameters: parameters.clone(),
            output: output.clone(),
            function: "ensemble_adaptive",
            arguments: quote!(#states, #h, #until, |_| -1.0),
        },
        Call {
            name: "ensemble_adaptive_until",
            doc: format!(
                "`ensemble_adaptive`, in which a state ends early where `{stop}` rises through zero."
            ),
            parameters: quote!(#parameters, #stop_parameter),
            output,
            function: "ensemble_adaptive",
            arguments: quote!(#states, #h, #until, #stop),
        },
    ];
    let bound = bound(context, &named, "bind_paced");
    let calls = calls.iter().map(|call| call.print(context, &named, &bound));
    let bind = bound_ensemble(context, &named, packing, Members::Paced);
    quote!(#(#calls)* #bind)
}
