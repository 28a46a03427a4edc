//! `bind`, `start` and `resume`: shims that hand the pieces to the library.

use super::calls::shim_name;
use super::context::{Audience, Context, turbofish};
use crate::named::Named;
use crate::tokens::spelled;
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use syn::parse_quote;

/// What differs between the run of one state and the run of an ensemble.
pub struct RunKind<'a> {
    /// The names of the two companions.
    pub names: [&'a str; 2],
    /// The library's functions behind them.
    pub functions: [TokenStream; 2],
    pub doc: &'a str,
    /// The first parameter's name and type.
    pub state: &'a syn::Ident,
    pub owned: TokenStream,
    pub integrator: TokenStream,
}

/// The functions that make and remake a run.
pub fn start_and_resume(context: &Context, named: &Named, run: &RunKind) -> TokenStream {
    let RunKind {
        names,
        functions: [library_start, library_resume],
        doc,
        state,
        owned,
        integrator,
    } = run;
    let (Named { generics, step, .. }, error) = (named, context.error());
    let (library, bounds) = (&context.attribute.library, &generics.where_clause);
    let output = quote! {
        ::core::result::Result<
            #library::Run<impl #library::Stepper<State = #owned, Step = #step, Error = #error>>,
            #library::RunError<#error>,
        >
    };
    let (h, saved, extras) = (
        &context.function.step.name,
        context.local("checkpoint"),
        context.extra_parameters(Audience::Public),
    );
    let declared = if *state == "self" { quote!(#state) } else { quote!(#state: #owned) };
    let start_head = context.public(
        &format!("{doc}\n\n# Errors\n\nIt fails if the step is zero or not finite."),
        &quote!(#[inline]),
    );
    let resume_head = context.public(
        "Continues a saved run.\n\n# Errors\n\nIt fails if the checkpoint was saved with another method or other flows.",
        &quote!(#[inline]),
    );
    let [start, resume] = names.map(|name| context.name(name));
    quote! {
        #start_head fn #start #generics(#declared, #h: #step, #(#extras),*) -> #output #bounds {
            #library_start(#integrator, #state, #h)
        }

        #resume_head fn #resume #generics(#saved: #library::Checkpoint<#owned, #step>, #(#extras),*) -> #output #bounds {
            #library_resume(#integrator, #saved)
        }
    }
}

pub fn companions(context: &Context) -> TokenStream {
    let mut named = context.named.clone();
    let (bind, arguments) = (bind(context, &named), turbofish(&named.generics));

    // The state of a run has a type parameter of its own, so that its bounds do not affect a user
    // who starts no run.
    let owned = if context.item.signature.receiver().is_some() {
        named.require_later(&quote!(Self), &quote!(::core::clone::Clone));
        quote!(Self)
    } else {
        let (state, owned) = (&named.state, context.fresh("Owned"));
        let bound = parse_quote!(#owned: ::core::borrow::BorrowMut<#state> + ::core::clone::Clone);
        named.generics.params.push(parse_quote!(#owned));
        named.require(bound);
        quote!(#owned)
    };

    let (name, extras) = (context.name("bind"), context.extra_names());
    let (library, private) = (&context.attribute.library, context.private_library());
    let constant = (
        ["start", "resume"],
        [quote!(#library::Integrator::start), quote!(#library::Integrator::resume)],
        "Starts a run at time 0. It owns the state, which for a slice is a `Vec` or a `Box`.",
    );
    let adaptive = (
        ["start_adaptive", "resume_adaptive"],
        [quote!(#private::start_adaptive), quote!(#private::resume_adaptive)],
        "Starts a run whose step follows the motion. Its times are physical.",
    );
    let kinds = [constant].into_iter().chain(context.attribute.pacing.as_ref().map(|_| adaptive));
    let runs = kinds.map(|(names, functions, doc)| {
        let (state, integrator) =
            (&context.function.state.name, quote!(Self::#name #arguments(#(#extras),*)));
        start_and_resume(
            context,
            &named,
            &RunKind { names, functions, doc, state, owned: owned.clone(), integrator },
        )
    });
    let description = description(context);
    quote!(#(#runs)* #bind #description)
}

fn bind(context: &Context, Named { generics, state: state_type, step, .. }: &Named) -> TokenStream {
    let (library, private) = (&context.attribute.library, context.private_library());
    let (state, h, part) =
        (context.local("state"), &context.function.step.name, context.local("part"));
    let arguments = context.extra_arguments(Audience::Public);
    let call = |name: &str| {
        let path = context.path(name);
        quote!(#path(#state, #h #(, #arguments)*))
    };
    let flows = context.attribute.flows.iter().enumerate().flat_map(|(index, flow)| {
        let (index, private) = (Literal::usize_unsuffixed(index), &private);
        let sides = [(quote!(Map), Some(&flow.map)), (quote!(Adjoint), flow.adjoint.as_ref())];
        sides.map(|(side, path)| {
            let call = call(&shim_name(context, path?));
            Some(quote!(#private::Part::#side(#index) => #call,))
        })
    });
    let pieces = context.attribute.schedules.pieces().map(|(piece, _)| {
        let (call, variant) = (call(piece.name()), piece.variant());
        quote!(#private::Part::#variant => #call,)
    });
    let nothing = context.success().unwrap_or_else(|| quote!({}));
    let body = quote!(match #part { #(#flows)* #(#pieces)* _ => #nothing });
    let closure = match &context.attribute.pacing {
        None => quote!(|#state, #h, #part, _| #body),
        Some(pacing) => {
            let (pace, paced) = (context.local("pace"), super::adaptive::parts(context, pacing));
            quote!(|#state, #h, #part, #pace| { #paced #body })
        }
    };
    let head = context.public(
        "Returns the integrator as a value, with methods such as `solve`, `until` and `every`.",
        &quote!(#[inline]),
    );
    let (name, description, bounds) =
        (context.name("bind"), context.name("DESCRIPTION"), &generics.where_clause);
    let (extras, error) = (context.extra_parameters(Audience::Public), context.error());
    let timescale = context.timescale_bound();
    quote! {
        #head fn #name #generics(#(#extras),*) -> impl #library::Integrator<State = #state_type, Step = #step, Error = #error> #timescale #bounds {
            #private::Generated::<#state_type, #step, _>::new(
                Self::#description,
                #[inline(always)]
                move #closure,
            )
        }
    }
}

fn description(context: &Context) -> TokenStream {
    let (library, attribute) = (context.private_library(), context.attribute);
    let flows = attribute.flows.iter().map(|flow| {
        let (map, adjoint) = (spelled(&flow.map), flow.adjoint.as_ref().map(spelled));
        let adjoint = adjoint.into_iter();
        quote!(#library::FlowName(&[#map #(, #adjoint)*]))
    });
    let (name, method) = (context.name("DESCRIPTION"), attribute.method.name());
    let (order, fingerprint) = (
        Literal::usize_unsuffixed(attribute.method.order()),
        Literal::u64_unsuffixed(attribute.schedules.method.fingerprint),
    );
    let [stages, processor] = [attribute.method.stages(), attribute.method.processor().len()]
        .map(Literal::usize_unsuffixed);
    let lag = Literal::f64_unsuffixed(attribute.schedules.method.lag());
    let pacing = match &attribute.pacing {
        None => quote!(None),
        Some(pacing) if pacing.schedules.is_some() => quote!(Timescale),
        Some(_) => quote!(Time),
    };
    let lints = context.in_impl.then(|| context.lints());
    quote! {
        /// What checkpoints and reports know of the attribute.
        #lints
        const #name: &'static #library::Description = &#library::Description {
            method: #method,
            order: #order,
            stages: #stages,
            processor: #processor,
            lag: #lag,
            fingerprint: #fingerprint,
            flows: &[#(#flows),*],
            pacing: #library::Pacing::#pacing,
        };
    }
}
