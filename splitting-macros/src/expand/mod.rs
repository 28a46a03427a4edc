//! Prints a schedule as Rust code.

mod adaptive;
mod batches;
mod calls;
mod context;
mod ensemble;
mod integrate;
mod loops;
mod runs;
mod sequences;
#[cfg(test)]
mod snapshots;

use crate::attribute::{Attribute, EnsembleOption};
use crate::conditions;
use crate::function::Item;
use crate::tokens::mentions;
use crate::valid::{Valid, validate};
use context::Context;
use proc_macro2::TokenStream;
use quote::quote;
use syn::{Error, Result};

pub fn processed_method(arguments: TokenStream, tokens: TokenStream) -> TokenStream {
    let item: Item = match syn::parse2(tokens.clone()) {
        Ok(item) => item,
        Err(error) => return [error.into_compile_error(), tokens].into_iter().collect(),
    };
    // A macro cannot see its surroundings. A receiver or a `Self` shows that they are an `impl`.
    let in_impl = item.signature.receiver().is_some()
        || mentions(&tokens, "Self")
        || mentions(&arguments, "Self");
    let expansion = syn::parse2(arguments.clone()).and_then(|attribute| {
        let Some((condition, [with, without])) = conditions::first(&item) else {
            return expand(&attribute, &item, in_impl);
        };
        // The item is written once for each outcome of the `cfg`. The compiler drops one copy, and
        // expands the other.
        let Attribute { library, .. } = attribute;
        Ok(quote! {
            #[cfg(#condition)] #[#library::processed_method(#arguments)] #with
            #[cfg(not(#condition))] #[#library::processed_method(#arguments)] #without
        })
    });
    expansion
        .unwrap_or_else(|error| stand_in(&error, &item, in_impl, mentions(&arguments, "ensemble")))
}

fn expand(attribute: &Attribute, item: &Item, in_impl: bool) -> Result<TokenStream> {
    let Valid { function, packing } = validate(attribute, item)?;
    let context = Context::new(attribute, item, function, in_impl);
    let on_lanes = packing.map(|packing| ensemble::companions(&context, &packing));
    let (step, public, runs) =
        (integrate::step(&context), integrate::companions(&context), runs::companions(&context));
    let companions = quote!(#public #runs #on_lanes);
    let paced = attribute.pacing.iter().map(|pacing| adaptive::pieces(&context, pacing));
    let private: TokenStream = [integrate::pieces(&context)].into_iter().chain(paced).collect();
    if in_impl {
        return Ok(quote!(#companions #private #step));
    }
    let (visibility, name) = (&item.visibility, context.own_name());
    let doc = format!(
        " The functions that are generated for `{name}`, which integrates with `{}`.",
        attribute.method.name()
    );
    let lints = context.lints();
    Ok(quote! {
        #lints
        impl #name {
            #companions
            #private
        }

        #[doc = #doc]
        #visibility enum #name {}

        #step
    })
}

/// Prints the error together with a placeholder for the item, so that code that uses the item
/// causes no second error.
fn stand_in(error: &Error, item: &Item, in_impl: bool, ensemble: bool) -> TokenStream {
    let error = error.to_compile_error();
    let Item { attributes, visibility, signature, .. } = item;
    let function = quote!(#[allow(unused)] #(#attributes)* #visibility #signature { loop {} });
    if in_impl {
        let item = Item { body: quote!(), ..item.clone() };
        let expanded = |ensemble| expand(&Attribute::placeholder(ensemble), &item, in_impl);
        let function = expanded(ensemble.then_some(EnsembleOption::Plain))
            .or_else(|_| expanded(None))
            .unwrap_or(function);
        return quote!(#error #function);
    }
    // The compiler says nothing about the members of a type that is itself an error.
    let name = &signature.ident;
    quote!(#function #[allow(non_camel_case_types)] #visibility type #name = [(); #error];)
}
