//! `ensemble` and its kin: shims that hand the library a loop for each pattern of flows.

use super::calls::{Printer, shim_name};
use super::context::{Audience, Context, turbofish};
use super::runs::{RunKind, start_and_resume};
use crate::function::Parameter;
use crate::named::Named;
use crate::tokens::{mentions, type_name};
use crate::valid::Packing;
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{quote, quote_spanned};
use splitting_core::Call;
use syn::spanned::Spanned;
use syn::{Generics, parse_quote};

pub fn companions(context: &Context, packing: &Packing) -> TokenStream {
    let (library, private) = (&context.attribute.library, context.private_library());
    let mut named = context.named.clone();
    let (state, step) = (named.state.clone(), named.step.clone());
    match packing {
        Packing::Lanes { number } => named.require(parse_quote!(#number: #library::Element)),
        Packing::Plain => {
            named.require_later(&state, &quote!(::core::clone::Clone + ::core::marker::Send))
        }
    }
    let bind = bind(context, &named, packing);
    let (name, extra_names) = (context.name("bind_ensemble"), context.extra_names());
    let arguments = turbofish(&named.generics);
    let bound = quote!(Self::#name #arguments(#(#extra_names),*));

    let (states, steps) = (context.local("states"), context.local("steps"));
    let walk = |member: &str, doc: &str, generics: &Generics, collection: TokenStream| {
        let errors = context.function.result.as_ref().map_or("", |_| {
            "\n\n# Errors\n\nThe earliest error of a flow. The states that failed are left as they were."
        });
        let head = context.public(&format!("{doc}{errors}"), &quote!(#[inline]));
        let (name, function) = (context.name(member), Ident::new(member, Span::call_site()));
        let (h, extras) = (&context.function.step.name, context.extra_parameters(Audience::Public));
        let (output, bounds) = (&context.item.signature.output, &generics.where_clause);
        quote! {
            #head fn #name #generics(#states: #collection, #h: #step, #steps: ::core::primitive::u64, #(#extras),*) #output #bounds {
                #private::#function(#bound, #states, #h, #steps)
            }
        }
    };
    let doc = "`integrate` for each of many independent states, on vector lanes and threads.";
    let of_slice = walk("ensemble", doc, &named.generics, quote!(&mut [#state]));
    let doc = "`ensemble` for a struct of arrays, whose rows convert to states and back.";
    let of_arrays =
        walk("ensemble_arrays", doc, &named.generics, quote!(impl #library::ArraysOf<#state>));

    if let Packing::Lanes { .. } = packing {
        named.require_later(&state, &quote!(::core::clone::Clone));
    }
    let runs = start_and_resume(
        context,
        &named,
        &RunKind {
            names: ["start_ensemble", "resume_ensemble"],
            doc: "Starts a run of many independent states.",
            state: &states,
            owned: quote!(#private::Vec<#state>),
            integrator: bound.clone(),
        },
    );
    quote!(#of_slice #of_arrays #private::if_std! { #runs } #bind)
}

fn bind(context: &Context, named: &Named, packing: &Packing) -> TokenStream {
    let (Named { generics, state, step, .. }, error) = (named, context.error());
    let (library, private) = (&context.attribute.library, context.private_library());
    let [name, bind_one, on_lanes] =
        ["bind_ensemble", "bind", "on_lanes"].map(|name| context.name(name));
    let (extras, extra_names) = (context.extra_parameters(Audience::Public), context.extra_names());
    let (arguments, bounds) = (turbofish(generics), &generics.where_clause);
    let one = quote!(move || Self::#bind_one #arguments(#(#extra_names),*));
    let (stages, sweeps) = stages(context, packing);

    let (body, helper) = match packing {
        Packing::Plain => {
            let method = &context.attribute.method;
            let one_pass = method.stages() == 1 && method.processor().is_empty();
            (quote!(#private::plain::<#one_pass, _, _>(#one, #stages, #sweeps)), None)
        }
        Packing::Lanes { number } => {
            let (request, set) = (context.local("request"), context.fresh("Set"));
            let mut generics = generics.clone();
            generics.params.push(parse_quote!(#set: #private::Instructions));
            let inferred = turbofish(&inferring(&generics, &set));
            let offer = quote!(Self::#on_lanes #inferred(#request #(, #extra_names)*));
            let sizes = shared_extras(context, number).map(|shared| {
                let borrowed = shared.borrowed();
                quote!(+ ::core::mem::size_of_val(#borrowed))
            });
            let head = context.private(
                "Offers the flows on one set of lanes, and then on narrower ones.",
                &quote!(),
            );
            let helper = quote! {
                #head fn #on_lanes #generics(#request: #private::Request<'_, #state, #step, #set>, #(#extras),*) #bounds {
                    if let ::core::option::Option::Some(#request) = #request.offer(#stages, 0 #(#sizes)*, #sweeps) {
                        #offer;
                    }
                }
            };
            (quote!(#private::generic(#one, move |#request| #offer)), Some(helper))
        }
    };
    let head = context.public(
        "The ensemble with its extra parameters bound, for `time_lanes`.",
        &quote!(#[inline]),
    );
    quote! {
        #head fn #name #generics(#(#extras),*) -> impl #library::Ensemble<State = #state, Step = #step, Error = #error> #bounds {
            #body
        }
        #helper
    }
}

/// `generics`, with `_` for one of them.
fn inferring(generics: &Generics, inferred: &Ident) -> Generics {
    let mut generics = generics.clone();
    for parameter in generics.type_params_mut().filter(|parameter| parameter.ident == *inferred) {
        parameter.ident = Ident::new("_", Span::call_site());
    }
    generics
}

/// The parameters that are made of `number`, and so go into every lane.
fn shared<'a>(context: &'a Context, number: &Ident) -> impl Iterator<Item = &'a Parameter> {
    let (function, number) = (&context.function, number.to_string());
    std::iter::once(&function.step)
        .chain(&function.extras)
        .filter(move |parameter| mentions(&parameter.ty, &number))
}

fn shared_extras<'a>(context: &'a Context, number: &Ident) -> impl Iterator<Item = &'a Parameter> {
    shared(context, number).filter(|shared| shared.name != context.function.step.name)
}

/// The table of stages, and the closure that has a loop for each pattern in it.
fn stages(context: &Context, packing: &Packing) -> (TokenStream, TokenStream) {
    let narrow = type_name(&context.function.step.ty)
        .is_some_and(|step| step == "f32" || Some(step) == packing.number());
    let (private, printer) =
        (context.private_library(), Printer::new(context, Audience::Public).narrow(narrow));
    let (pieces, mut patterns) = (context.attribute.schedule.stages(), Vec::<&[Call]>::new());
    let alike = |a: &[Call], b: &[Call]| {
        a.iter().map(|call| (call.flow, call.side)).eq(b.iter().map(|call| (call.flow, call.side)))
    };
    let [enter, kernel, leave] = [&pieces.enter, &pieces.kernel, &pieces.leave].map(|piece| {
        let rows = piece.chunk_by(|a, b| alike(a, b)).map(|stages| {
            let known = patterns.iter().position(|pattern| alike(pattern, &stages[0]));
            let index = Literal::usize_unsuffixed(known.unwrap_or(patterns.len()));
            patterns.extend(known.is_none().then_some(stages[0].as_slice()));
            let coefficients =
                stages.iter().flatten().map(|call| printer.literal(call.coefficient));
            quote!((#index, &[#(#coefficients),*]))
        });
        quote!(&[#(#rows),*])
    });
    let entered = Literal::usize_unsuffixed(pieces.entered);
    let data = quote!(&#private::Stages { enter: #enter, kernel: #kernel, entered: #entered, leave: #leave });

    let [batch, pattern, table, group, y] =
        ["batch", "pattern", "table", "group", "y"].map(|name| context.local(name));
    let arms = patterns.iter().enumerate().map(|(index, pattern)| {
        let index = Literal::usize_unsuffixed(index);
        let names: Vec<_> =
            (0..pattern.len()).map(|place| context.local(&format!("c{place}"))).collect();
        let calls = pattern.iter().zip(&names).map(|(call, name)| {
            flow_call(context, packing, call, &y, &printer.time(&quote!(#name)))
        });
        quote! {
            #index => #batch.sweep(#table, #[inline(always)] move |#group, [#(#names),*]| {
                #(#group.each(#[inline(always)] |#y| #calls);)*
            }),
        }
    });
    let splats =
        packing.number().into_iter().flat_map(|number| shared(context, number)).map(|shared| {
            let (name, borrowed, borrow) =
                (&shared.name, shared.borrowed(), shared.is_reference().then(|| quote!(&)));
            let at_type = shared.ty.span().resolved_at(Span::call_site());
            let splat = quote_spanned!(at_type=> .convert(&mut #batch.splat()));
            quote!(let #name = #borrow #private::Probe(#borrowed) #splat;)
        });
    let shares_extras =
        packing.number().is_some_and(|number| shared_extras(context, number).next().is_some());
    let fallback = shares_extras.then(|| quote!(use #private::NoState as _;));
    let (h, import) = (&context.function.step.name, printer.import());
    let closure = quote! {
        #[inline(always)]
        move |#batch, #h, (#pattern, #table)| {
            #import
            #fallback
            #(#splats)*
            match #pattern { #(#arms)* _ => ::core::option::Option::None }
        }
    };
    (data, closure)
}

fn flow_call(
    context: &Context,
    packing: &Packing,
    call: &Call,
    y: &Ident,
    time: &TokenStream,
) -> TokenStream {
    let signature = &context.item.signature;
    let name =
        context.name(&shim_name(context, context.attribute.flows[call.flow].function(call.side)));
    let arguments = match packing.number() {
        Some(number) => turbofish(&inferring(&signature.generics, number)),
        None => context.turbofish(),
    };
    let extras = context.extra_arguments(Audience::Public);
    // On lanes the receiver is another type than `Self`.
    if signature.receiver().is_some() {
        quote!(#y.#name #arguments(#time #(, #extras)*))
    } else {
        quote!(Self::#name #arguments(#y, #time #(, #extras)*))
    }
}
