//! `ensemble`, its runs, and the pieces that they call on lanes.

use super::context::{Audience, Context, turbofish};
use super::integrate::{private_piece, run_pieces};
use super::runs::{Named, RunKind, piece_arms};
use crate::function::Parameter;
use crate::tokens::{bare, mentions, type_name};
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use syn::{Error, Result, Type, parse_quote};

pub fn companions(context: &Context, keyword: Span) -> Result<TokenStream> {
    let number = number(context, keyword)?;
    let mutable = |extra: &&Parameter| matches!(bare(&extra.ty), Type::Reference(reference) if reference.mutability.is_some());
    if let Some(extra) = context.function.extras.iter().find(mutable) {
        let advice = "an ensemble shares its extra parameters between threads, so none can be `&mut`\n\
                      move what changes into the state";
        return Err(Error::new_spanned(&extra.ty, advice));
    }
    let (library, private) = (&context.attribute.library, context.private_library());
    let mut named = Named::new(context);
    named.generics.make_where_clause().predicates.push(parse_quote!(#number: #library::Element));
    let (generics, state, step) = (named.generics.clone(), named.state.clone(), named.step.clone());
    let (bounds, output) = (&generics.where_clause, &context.item.signature.output);

    let [name, on_lanes, description] =
        ["ensemble", "on_lanes", "DESCRIPTION"].map(|name| context.name(name));
    let (states, steps, h) =
        (context.fresh("states"), context.fresh("steps"), &context.function.step.name);
    let (extras, extra_names, arguments) =
        (context.extra_parameters(Audience::Public), context.extra_names(), turbofish(&generics));
    let swarm = quote!(Self::#on_lanes #arguments(#(#extra_names),*));
    let errors = context.function.result.as_ref().map_or("", |_| {
        "\n\n# Errors\n\nThe earliest error of a flow. States that shared its lanes are left as they were."
    });
    let head = context.public(
        &format!(
            "`integrate` for each of many independent states, on vector lanes and threads.{errors}"
        ),
        &quote!(#[inline]),
    );
    let lanes_head = context.private("The integrator on each lane type.");
    let outcome = context.function.result.clone().unwrap_or_else(|| parse_quote!(()));
    let closure = closure(context, number);

    named.require_clone(&state);
    let doc =
        "Starts a run of many independent states, which stay packed in lanes between outputs.";
    let runs = named.start_and_resume(&RunKind {
        names: ["start_ensemble", "resume_ensemble"],
        doc,
        state: &states,
        owned: quote!(#private::Vec<#state>),
        inner: quote!(Inner: ::core::marker::Send),
        integrator: swarm.clone(),
    });
    // A loop, because one stage on lanes is already kilobytes of code, for each of three sets.
    let pieces =
        run_pieces(context).map(|piece| private_piece(context, &rolled(piece.name), &piece, false));
    Ok(quote! {
        #head fn #name #generics(#states: &mut [#state], #h: #step, #steps: ::core::primitive::u64, #(#extras),*) #output #bounds {
            #private::ensemble(#swarm, #states, #h, #steps)
        }

        #private::if_std! { #runs }

        #lanes_head fn #on_lanes #generics(#(#extras),*) -> impl #private::Swarm<State = #state, Step = #step, Outcome = #outcome> #bounds {
            #private::OnLanes::<#state, #step, _, _, _>::new(Self::#description, #closure, #closure, #closure)
        }

        #(#pieces)*
    })
}

fn rolled(piece: &str) -> String {
    format!("{piece}_rolled")
}

/// The type parameter that lanes take the place of.
fn number<'a>(context: &'a Context, keyword: Span) -> Result<&'a Ident> {
    let (function, signature) = (&context.function, &context.item.signature);
    let step = type_name(&function.step.ty).filter(|&name| name != "f64" && name != "f32");
    let in_state = signature.generics.type_params().map(|parameter| &parameter.ident);
    let mut in_state = in_state.filter(|name| mentions(&function.state_type, &name.to_string()));
    // With a receiver the parameter belongs to the `impl`, and only the step shows its name.
    let number = if signature.receiver().is_some() { step } else { in_state.next() };
    number.ok_or_else(|| {
        let advice = "an ensemble needs flows that are generic in their number type\nwrite \
                      `fn step<T: Real>(state: &mut [T; 6], h: T);`";
        Error::new(keyword, advice)
    })
}

/// Applies a piece to a batch. Parameters that are made of `number` go into every lane.
fn closure(context: &Context, number: &Ident) -> TokenStream {
    let (private, batch, part) =
        (context.private_library(), context.fresh("batch"), context.fresh("part"));
    let (function, number_name) = (&context.function, number.to_string());
    let parameters = || std::iter::once(&function.step).chain(&function.extras);
    let broadcasts =
        parameters().filter(|parameter| mentions(&parameter.ty, &number_name)).map(|parameter| {
            let name = &parameter.name;
            if parameter.is_reference() {
                quote!(let #name = &#private::broadcast(#batch, #name);)
            } else {
                quote!(let #name = #private::broadcast(#batch, &#name);)
            }
        });

    let mut generics = context.item.signature.generics.clone();
    for parameter in generics.type_params_mut().filter(|parameter| parameter.ident == *number) {
        parameter.ident = Ident::new("_", Span::call_site());
    }
    let (inferred, h, extras) =
        (turbofish(&generics), &function.step.name, context.extra_arguments(Audience::Public));
    let arms = piece_arms(context, |piece| {
        let name = context.name(&rolled(piece));
        if context.item.signature.receiver().is_some() {
            quote!(#batch.#name #inferred(#h #(, #extras)*))
        } else {
            quote!(Self::#name #inferred(#batch, #h #(, #extras)*))
        }
    });
    quote! {
        #[inline(always)]
        move |#batch, #h, #part| {
            #(#broadcasts)*
            match #part { #arms }
        }
    }
}
