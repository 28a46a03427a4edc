//! An ensemble as a value: the functions that hand the library the loops for its batches.

use super::context::{Audience, Context, turbofish};
pub use super::loops::Members;
use super::loops::{Loops, inferring, loops, shared_extras};
use crate::function::Parameter;
use crate::named::Named;
use crate::valid::Packing;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::{Generics, parse_quote};

/// The names of the type parameters for the instruction set, and for whole or short steps.
const SET: &str = "Set";
const STEPS: &str = "Steps";

/// The function that binds the extra parameters, and the one that offers the loops.
pub fn bound_ensemble(
    context: &Context,
    named: &Named,
    packing: &Packing,
    members: Members,
) -> TokenStream {
    let functions = Functions { context, named, packing, members };
    let (bind, offer) = (functions.bind(), functions.offer());
    quote!(#bind #offer)
}

/// The printer of those two functions.
struct Functions<'a> {
    context: &'a Context<'a>,
    named: &'a Named,
    packing: &'a Packing,
    members: Members,
}

impl Functions<'_> {
    /// The function that binds the extra parameters, and returns an `Ensemble`.
    fn bind(&self) -> TokenStream {
        let Self { context, named: Named { generics, step, .. }, .. } = self;
        let head = match self.members {
            Members::Bare => context.public(
                "The ensemble with its extra parameters bound, for `time_lanes` and its like.",
                &quote!(#[inline]),
            ),
            Members::Paced => {
                context.private("The ensemble of states with a pace.", &quote!(#[inline]))
            }
        };
        let name = context.name(match self.members {
            Members::Bare => "bind_ensemble",
            Members::Paced => "bind_paced",
        });
        let extras = context.extra_parameters(Audience::Public);
        let (library, bounds) = (&context.attribute.library, &generics.where_clause);
        let (member, error, ensemble) = (self.member_type(), context.error(), self.ensemble());
        quote! {
            #head fn #name #generics(#(#extras),*) -> impl #library::Ensemble<State = #member, Step = #step, Error = #error> #bounds {
                #ensemble
            }
        }
    }

    /// The call of the library that makes the ensemble. Its closures make the integrator of one
    /// member, and answer requests for batches that take whole steps and short steps.
    fn ensemble(&self) -> TokenStream {
        let context = self.context;
        let (private, request) = (context.private_library(), context.local("request"));
        let (one, offer) = (self.integrator(), self.call_of_offer());
        match self.packing {
            Packing::Plain => {
                let method = &context.attribute.method;
                let one_pass = method.stages() == 1 && method.processor().is_empty();
                quote!(#private::plain::<#one_pass, _>(move || #one, move |#request| #offer, move |#request| #offer))
            }
            Packing::Lanes { .. } => {
                let short = if self.packing.holds_step(&context.function) {
                    offer.clone()
                } else {
                    quote!(#request.decline())
                };
                let caller = trusted_caller(context);
                quote!(#private::generic(#caller, move || #one, move |#request| #offer, move |#request| #short))
            }
        }
    }

    /// The function that answers a request for a batch, by offering the loops.
    fn offer(&self) -> TokenStream {
        let Self { context, named, packing, members } = *self;
        let head =
            context.private("Offers the flows as loops over the lanes of a batch.", &quote!());
        let (name, generics) = (self.offer_name(), self.offer_generics());
        let (request, request_type) = (context.local("request"), self.request_type());
        let extras = context.extra_parameters(Audience::Public);
        let bounds = &named.generics.where_clause;
        let Loops { table, closure } = loops(context, packing, members);
        let body = match packing {
            Packing::Plain => quote!(#request.offer(#table, #closure);),
            Packing::Lanes { number } => {
                let shared = shared_extras(context, number).map(Parameter::borrowed);
                let shared_bytes = quote!(0 #(+ ::core::mem::size_of_val(#shared))*);
                let offer_narrower = self.call_of_offer();
                quote! {
                    if let ::core::option::Option::Some(#request) = #request.offer(#table, #shared_bytes, #closure) {
                        #offer_narrower;
                    }
                }
            }
        };
        quote!(#head fn #name #generics(#request: #request_type, #(#extras),*) #bounds { #body })
    }

    fn offer_name(&self) -> Ident {
        self.context.name(match self.members {
            Members::Bare => "on_lanes",
            Members::Paced => "paced_on_lanes",
        })
    }

    /// The user's generic parameters, then the instruction set if lanes are a type, and then the
    /// kind of step.
    fn offer_generics(&self) -> Generics {
        let (mut generics, private) = (self.named.generics.clone(), self.context.private_library());
        let (set, steps) = (self.context.fresh(SET), self.context.fresh(STEPS));
        if let Packing::Lanes { .. } = self.packing {
            generics.params.push(parse_quote!(#set: #private::Instructions));
        }
        generics.params.push(parse_quote!(#steps: #private::Steps));
        generics
    }

    /// A call of the offering function, which infers the set and the kind of step from the request.
    fn call_of_offer(&self) -> TokenStream {
        let context = self.context;
        let generics = inferring(&self.offer_generics(), &context.fresh(SET));
        let arguments = turbofish(&inferring(&generics, &context.fresh(STEPS)));
        let (name, request) = (self.offer_name(), context.local("request"));
        let extras = context.extra_names();
        quote!(Self::#name #arguments(#request #(, #extras)*))
    }

    fn request_type(&self) -> TokenStream {
        let private = self.context.private_library();
        let (member, step) = (self.member_type(), &self.named.step);
        let (set, steps) = (self.context.fresh(SET), self.context.fresh(STEPS));
        match self.packing {
            Packing::Plain => quote!(#private::PlainRequest<'_, #member, #step, #steps>),
            Packing::Lanes { .. } => quote!(#private::Request<'_, #member, #step, #set, #steps>),
        }
    }

    fn member_type(&self) -> TokenStream {
        let (Named { state, step, .. }, private) = (self.named, self.context.private_library());
        match self.members {
            Members::Bare => quote!(#state),
            Members::Paced => quote!(#private::Paced<#state, #step>),
        }
    }

    /// The integrator of one member.
    fn integrator(&self) -> TokenStream {
        let Self { context, named: Named { generics, state, .. }, .. } = self;
        let (bind, arguments) = (context.name("bind"), turbofish(generics));
        let (extras, private) = (context.extra_names(), context.private_library());
        let bound = quote!(Self::#bind #arguments(#(#extras),*));
        match self.members {
            Members::Bare => bound,
            Members::Paced => quote!(#private::following::<_, #state>(#bound)),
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
