//! The pieces of a Strang step on a lane type, which `extrapolate` needs of generic flows.
//!
//! Plain flows need nothing here: the library puts the pieces of `bind` into a loop.

use super::context::{Audience, Context, turbofish};
use super::loops::{SET, inferring, shared_bytes, splat_extras};
use crate::named::Named;
use crate::pieces::Piece;
use crate::valid::Packing;
use proc_macro2::TokenStream;
use quote::quote;
use syn::parse_quote;

pub struct SequenceOffer {
    /// The answer to a request.
    pub call: TokenStream,
    /// The function behind it, if lanes can hold a step each.
    pub function: Option<TokenStream>,
}

pub fn sequence_offer(context: &Context, named: &Named, packing: &Packing) -> SequenceOffer {
    let [request, batch, y, part] =
        ["request", "batch", "y", "part"].map(|name| context.local(name));
    let Some(number) = packing.number().filter(|_| packing.holds_step(&context.function)) else {
        return SequenceOffer { call: quote!(#request.decline()), function: None };
    };
    let (private, set) = (context.private_library(), context.fresh(SET));
    let mut generics = named.generics.clone();
    generics.params.push(parse_quote!(#set: #private::Instructions));
    let (name, names) = (context.name("strang_on_lanes"), context.extra_names());
    let arguments = turbofish(&inferring(&generics, &set));
    let call = quote!(Self::#name #arguments(#request #(, #names)*));

    let (signature, h) = (&context.item.signature, &context.function.step.name);
    let arguments = turbofish(&inferring(&signature.generics, number));
    let extras = context.extra_arguments(Audience::Public);
    let pieces = [Piece::StrangInterior, Piece::StrangSeam].into_iter();
    let arms = pieces.filter(|piece| !piece.calls(&context.attribute.schedules).is_empty()).map(|piece| {
        let (variant, name) = (piece.variant(), context.name(piece.name()));
        // On lanes the receiver is another type than `Self`.
        match signature.receiver() {
            Some(_) => quote!(#private::Part::#variant => #y.#name #arguments(#h #(, #extras)*),),
            None => quote!(#private::Part::#variant => Self::#name #arguments(#y, #h #(, #extras)*),),
        }
    });
    let nothing = context.success().unwrap_or_else(|| quote!({}));
    let (shared_bytes, splats) = (shared_bytes(context, number), splat_extras(context, number));

    let head = context
        .private("Offers the pieces of a Strang step, with a step for each lane.", &quote!());
    let (state, bounds) = (&named.state, &named.generics.where_clause);
    let parameters = context.extra_parameters(Audience::Public);
    let function = quote! {
        #head fn #name #generics(#request: #private::SequenceRequest<'_, #state, #set>, #(#parameters),*) #bounds {
            let #request = #request.offer(#shared_bytes, #[inline(always)] move |#batch, #y, #h, #part| {
                #splats
                match #part { #(#arms)* _ => #nothing }
            });
            if let ::core::option::Option::Some(#request) = #request {
                #call;
            }
        }
    };
    SequenceOffer { call, function: Some(function) }
}
