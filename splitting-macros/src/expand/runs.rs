//! `bind`, `start` and `resume`: shims that hand the pieces to the library.

use super::calls::shim_name;
use super::context::{Audience, Context, turbofish};
use super::integrate::Piece;
use crate::tokens::spelled;
use proc_macro2::{Literal, Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{Generics, Lifetime, Type, WherePredicate, parse_quote};

/// The signature's types with a name for everything anonymous in them, as a return type needs.
pub struct Named<'a> {
    context: &'a Context<'a>,
    pub generics: Generics,
    pub state: Type,
    pub step: Type,
    pub error: TokenStream,
}

/// What differs between the run of one state and the run of an ensemble.
pub struct RunKind<'a> {
    /// Of the two companions, and of the library's functions behind them.
    pub names: [&'a str; 2],
    pub doc: &'a str,
    /// The first parameter's name and type.
    pub state: &'a syn::Ident,
    pub owned: TokenStream,
    pub integrator: TokenStream,
}

impl<'a> Named<'a> {
    pub fn new(context: &'a Context) -> Self {
        let (function, library) = (&context.function, context.private_library());
        let (mut state, mut step) = (function.state_type.clone(), function.step.ty.clone());
        let error = function.result.as_ref().map_or_else(
            || quote!(::core::convert::Infallible),
            |result| quote!(<#result as #library::Outcome>::Error),
        );
        let generics = context.item.signature.generics.clone();
        let mut named = Self { context, generics, state: state.clone(), step: step.clone(), error };
        named.visit_type_mut(&mut state);
        named.visit_type_mut(&mut step);
        Self { state, step, ..named }
    }

    fn lifetime(&mut self) -> Lifetime {
        let name = self.context.fresh(&format!("borrowed{}", self.generics.params.len()));
        let lifetime = Lifetime::new(&format!("'{name}"), Span::call_site());
        self.generics.params.insert(0, parse_quote!(#lifetime));
        lifetime
    }

    pub fn require(&mut self, predicate: WherePredicate) {
        self.generics.make_where_clause().predicates.push(predicate);
    }

    /// Asks `bounds` of `ty` only where the function is called. Without the `for`, the compiler
    /// would refuse a type that lacks them at once.
    pub fn require_later(&mut self, ty: &impl ToTokens, bounds: &TokenStream) {
        let unused = Lifetime::new(&format!("'{}", self.context.fresh("any")), Span::call_site());
        self.require(parse_quote!(for<#unused> #ty: #bounds));
    }

    /// The functions that make and remake a run.
    pub fn start_and_resume(&self, run: &RunKind) -> TokenStream {
        let RunKind { names, doc, state, owned, integrator } = run;
        let Self { context, generics, step, error, .. } = self;
        let (library, private, bounds) =
            (&context.attribute.library, context.private_library(), &generics.where_clause);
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
            &format!("{doc}\n\n# Errors\n\nIf the step is zero or not finite."),
            &quote!(#[inline]),
        );
        let resume_head = context.public(
            "Continues a saved run.\n\n# Errors\n\nIf another method saved it.",
            &quote!(#[inline]),
        );
        let ([start, resume], [library_start, library_resume]) =
            (names.map(|name| context.name(name)), names.map(|name| format_ident!("{name}")));
        quote! {
            #start_head fn #start #generics(#declared, #h: #step, #(#extras),*) -> #output #bounds {
                #private::#library_start(#integrator, #state, #h)
            }

            #resume_head fn #resume #generics(#saved: #library::Checkpoint<#owned, #step>, #(#extras),*) -> #output #bounds {
                #private::#library_resume(#integrator, #saved)
            }
        }
    }
}

impl VisitMut for Named<'_> {
    fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
        if lifetime.ident == "_" {
            *lifetime = self.lifetime();
        }
    }

    fn visit_type_mut(&mut self, ty: &mut Type) {
        match ty {
            // The anonymous lifetimes of a function's type are its own.
            Type::FnPtr(_) => return,
            Type::Reference(reference) if reference.lifetime.is_none() => {
                reference.lifetime = Some(self.lifetime())
            }
            _ => {}
        }
        visit_mut::visit_type_mut(self, ty);
        if let Type::ImplTrait(syn::TypeImplTrait { bounds, .. }) = ty {
            let name = self.context.fresh(&format!("Anonymous{}", self.generics.params.len()));
            self.generics.params.push(parse_quote!(#name: #bounds));
            *ty = parse_quote!(#name);
        }
    }

    fn visit_parenthesized_generic_arguments_mut(
        &mut self,
        _: &mut syn::ParenthesizedGenericArguments,
    ) {
    }
}

pub fn companions(context: &Context) -> TokenStream {
    let mut named = Named::new(context);
    let (bind, arguments) = (bind(context, &named), turbofish(&named.generics));

    // The bounds of a run rest on a type of its own, and so bind no user who does not start one.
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
    let doc = "Starts a run at time 0. It owns the state, which for a slice is a `Vec` or a `Box`.";
    let runs = named.start_and_resume(&RunKind {
        names: ["start", "resume"],
        doc,
        state: &context.function.state.name,
        owned,
        integrator: quote!(Self::#name #arguments(#(#extras),*)),
    });
    let description = description(context);
    quote!(#runs #bind #description)
}

fn bind(
    context: &Context,
    Named { generics, state: state_type, step, error, .. }: &Named,
) -> TokenStream {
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
    let pieces = Piece::present(context).map(Piece::names).map(|(name, variant)| {
        let call = call(name);
        quote!(#private::Part::#variant => #call,)
    });
    let nothing = context.success().unwrap_or_else(|| quote!({}));
    let head = context.public(
        "The integrator with its extra parameters bound, for `check` and `tune`.",
        &quote!(#[inline]),
    );
    let (name, description, bounds) =
        (context.name("bind"), context.name("DESCRIPTION"), &generics.where_clause);
    let extras = context.extra_parameters(Audience::Public);
    quote! {
        #head fn #name #generics(#(#extras),*) -> impl #library::Integrator<State = #state_type, Step = #step, Error = #error> #bounds {
            #private::Bound::<#state_type, #step, _>::new(
                Self::#description,
                #[inline(always)]
                move |#state, #h, #part| match #part { #(#flows)* #(#pieces)* _ => #nothing },
            )
        }
    }
}

fn description(context: &Context) -> TokenStream {
    let (library, attribute) = (context.private_library(), context.attribute);
    let flows = attribute.flows.iter().map(|flow| {
        let (map, adjoint) = (spelled(&flow.map), flow.adjoint.as_ref().map(spelled));
        let adjoint = adjoint.map_or_else(|| quote!(None), |adjoint| quote!(Some(#adjoint)));
        quote!(#library::FlowName { map: #map, adjoint: ::core::option::Option::#adjoint })
    });
    let (name, method) = (context.name("DESCRIPTION"), attribute.method.name());
    let (order, fingerprint) = (
        Literal::usize_unsuffixed(attribute.method.order()),
        Literal::u64_unsuffixed(attribute.schedule.fingerprint),
    );
    let lints = context.in_impl.then(|| context.lints());
    quote! {
        /// What checkpoints and reports know of the attribute.
        #lints
        const #name: &'static #library::Description = &#library::Description {
            method: #method,
            order: #order,
            fingerprint: #fingerprint,
            flows: &[#(#flows),*],
        };
    }
}
