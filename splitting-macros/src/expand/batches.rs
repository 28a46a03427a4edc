//! An ensemble as a value: the functions that hand the library the loops for its batches.

use super::context::{Audience, Context, turbofish};
use super::loops::{Loops, Members, SET, inferring, loops, shared_bytes};
use super::sequences::{SequenceOffer, sequence_offer};
use crate::named::Named;
use crate::valid::Packing;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::{Generics, parse_quote};

/// `bind_ensemble`, and the functions that offer its loops.
pub fn bound_ensemble(context: &Context, named: &Named, packing: &Packing) -> TokenStream {
    let (library, private) = (&context.attribute.library, context.private_library());
    let (Named { generics, state, step, .. }, error) = (named, context.error());
    let constant = Offer { context, named, packing, members: Members::Bare };
    // A pace is made of the step's type, and the lanes of generic flows hold one type.
    let has_paced_lanes = context.attribute.pacing.is_some()
        && (packing.number().is_none() || packing.holds_step(&context.function));
    let paced = has_paced_lanes.then_some(Offer { members: Members::Paced, ..constant });

    let (request, extra_names) = (context.local("request"), context.extra_names());
    let (bind, arguments, offer) = (context.name("bind"), turbofish(generics), constant.call());
    let offer_paced = paced.as_ref().map_or_else(|| quote!(#request.decline()), Offer::call);
    let closures = quote! {
        move || #private::Bound(Self::#bind #arguments(#(#extra_names),*)),
        move |#request| #offer,
        move |#request| #offer_paced,
    };
    let SequenceOffer { call: offer_sequences, function: sequences } =
        sequence_offer(context, named, packing);
    let ensemble = match packing {
        Packing::Plain => {
            let method = &context.attribute.method;
            let one_pass = method.stages() == 1 && method.processor().is_empty();
            quote!(#private::plain::<#one_pass, _, _, _, _>(#closures))
        }
        Packing::Lanes { .. } => {
            let caller = trusted_caller(context);
            quote!(#private::generic(#caller, #closures move |#request| #offer_sequences))
        }
    };

    let head = context.public(
        "Returns the integrator of a swarm as a value, with options such as `until` and `every`.",
        &quote!(#[inline]),
    );
    let (name, extras) =
        (context.name("bind_ensemble"), context.extra_parameters(Audience::Public));
    let (bounds, timescale) = (&generics.where_clause, context.timescale_bound());
    let offers = [constant].into_iter().chain(paced).map(|offer| offer.function());
    quote! {
        #head fn #name #generics(#(#extras),*) -> impl #library::Ensemble<State = #state, Step = #step, Error = #error> #timescale #bounds {
            #ensemble
        }

        #(#offers)*
        #sequences
    }
}

/// The printer of a function that offers loops, for one kind of step.
#[derive(Clone, Copy)]
struct Offer<'a> {
    context: &'a Context<'a>,
    named: &'a Named,
    packing: &'a Packing,
    members: Members,
}

impl Offer<'_> {
    /// The function that answers a request for a batch, by offering the loops.
    fn function(&self) -> TokenStream {
        let Self { context, named, packing, members } = *self;
        let head =
            context.private("Offers the flows as loops over the lanes of a batch.", &quote!());
        let (name, generics) = (self.name(), self.generics());
        let (request, request_type) = (context.local("request"), self.request_type());
        let extras = context.extra_parameters(Audience::Public);
        let bounds = &named.generics.where_clause;
        let Loops { table, closure } = loops(context, packing, members);
        let body = match packing {
            Packing::Plain => quote!(#request.offer(#table, #closure);),
            Packing::Lanes { number } => {
                let (shared_bytes, offer_narrower) = (shared_bytes(context, number), self.call());
                quote! {
                    if let ::core::option::Option::Some(#request) = #request.offer(#table, #shared_bytes, #closure) {
                        #offer_narrower;
                    }
                }
            }
        };
        quote!(#head fn #name #generics(#request: #request_type, #(#extras),*) #bounds { #body })
    }

    fn name(&self) -> Ident {
        self.context.name(match self.members {
            Members::Bare => "on_lanes",
            Members::Paced => "paced_on_lanes",
        })
    }

    /// The user's generic parameters, and then the instruction set if lanes are a type.
    fn generics(&self) -> Generics {
        let (mut generics, private) = (self.named.generics.clone(), self.context.private_library());
        let set = self.context.fresh(SET);
        if let Packing::Lanes { .. } = self.packing {
            generics.params.push(parse_quote!(#set: #private::Instructions));
        }
        generics
    }

    /// A call of the function, which infers the instruction set from the request.
    fn call(&self) -> TokenStream {
        let context = self.context;
        let arguments = turbofish(&inferring(&self.generics(), &context.fresh(SET)));
        let (name, request) = (self.name(), context.local("request"));
        let extras = context.extra_names();
        quote!(Self::#name #arguments(#request #(, #extras)*))
    }

    fn request_type(&self) -> TokenStream {
        let private = self.context.private_library();
        let (member, step) = (self.member_type(), &self.named.step);
        let set = self.context.fresh(SET);
        match self.packing {
            Packing::Plain => quote!(#private::PlainRequest<'_, #member, #step>),
            Packing::Lanes { .. } => quote!(#private::Request<'_, #member, #step, #set>),
        }
    }

    fn member_type(&self) -> TokenStream {
        let (Named { state, step, .. }, private) = (self.named, self.context.private_library());
        match self.members {
            Members::Bare => quote!(#state),
            Members::Paced => quote!(#private::Paced<#state, #step>),
        }
    }
}

/// A value of a type that implements `TrustedCaller`, and that no code of the user's can name.
///
/// The promise of that trait holds, because the offering function uses its instruction set only
/// inside the closure that it offers. The lint `unsafe_code` passes over what a macro has written,
/// so the user may still forbid it.
fn trusted_caller(context: &Context) -> TokenStream {
    let private = context.private_library();
    quote!({
        struct Generated;
        unsafe impl #private::TrustedCaller for Generated {}
        Generated
    })
}
