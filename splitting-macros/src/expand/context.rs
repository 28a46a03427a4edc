//! The names, signatures and attributes that all generated functions share.

use crate::attribute::Attribute;
use crate::function::{Function, Item, Parameter};
use crate::named::Named;
use crate::tokens::{fresh, mentions};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::{GenericParam, Meta, parse_quote};

pub const LINT_LEVELS: &[&str] = &["allow", "expect", "warn", "deny", "forbid"];

pub struct Context<'a> {
    pub attribute: &'a Attribute,
    pub item: &'a Item,
    pub function: Function,
    pub named: Named,
    /// Whether the function is in an `impl`. The generated functions, or *companions*, are then
    /// named like `step_kernel`, and otherwise like `step::kernel`.
    pub in_impl: bool,
}

/// Who a generated function is for.
///
/// Private functions take by reference what the user passes by value, and the flow's shim copies
/// it. So a parameter that is not `Copy` causes one error for each flow, and not one for each call.
#[derive(Clone, Copy, PartialEq)]
pub enum Audience {
    Public,
    Private,
}

impl<'a> Context<'a> {
    pub fn new(
        attribute: &'a Attribute,
        item: &'a Item,
        function: Function,
        in_impl: bool,
    ) -> Self {
        Self { attribute, item, named: Named::new(item, &function), function, in_impl }
    }

    /// The user's name, for an item that the macro defines. The compiler does not lint what a macro
    /// has written, so this avoids an `allow`, which the user may have forbidden.
    pub fn own_name(&self) -> Ident {
        let mut name = self.item.signature.ident.clone();
        name.set_span(Span::call_site().located_at(name.span()));
        name
    }

    /// The name of a companion or a constant.
    pub fn name(&self, member: &str) -> Ident {
        let owner = self.item.signature.ident.unraw().to_string();
        match (self.in_impl, member.starts_with(char::is_uppercase)) {
            (false, _) => format_ident!("{member}"),
            (true, false) => format_ident!("{}_{member}", owner.trim_end_matches('_')),
            (true, true) => format_ident!("{}_{member}", owner.to_uppercase()),
        }
    }

    /// A name for a local variable. Hygiene does not prevent a clash with a constant or a unit
    /// struct of the user's, which would turn the binding into a pattern. So the name gets an
    /// ending that such items do not have.
    pub fn local(&self, name: &str) -> Ident {
        self.fresh(&format!("{name}_"))
    }

    /// A name that is not in the signature.
    pub fn fresh(&self, name: &str) -> Ident {
        fresh(name, &self.item.signature.to_token_stream())
    }

    pub fn private_library(&self) -> TokenStream {
        let library = &self.attribute.library;
        quote!(#library::__private)
    }

    pub fn turbofish(&self) -> TokenStream {
        turbofish(&self.item.signature.generics)
    }

    /// The path of a companion, from another.
    pub fn path(&self, member: &str) -> TokenStream {
        let (name, turbofish) = (self.name(member), self.turbofish());
        quote!(Self::#name #turbofish)
    }

    /// The declarations of the extra parameters.
    pub fn extra_parameters(&self, audience: Audience) -> Vec<TokenStream> {
        let declare = |extra @ Parameter { name, ty }: &Parameter| match ty {
            _ if audience == Audience::Public || extra.is_reference() => quote!(#name: #ty),
            syn::Type::ImplTrait(_) => quote!(#name: &(#ty)),
            _ => quote!(#name: &#ty),
        };
        self.function.extras.iter().map(declare).collect()
    }

    /// The extra parameters, as a function for `audience` passes them to a private one.
    pub fn extra_arguments(&self, audience: Audience) -> Vec<TokenStream> {
        let pass = |extra: &Parameter| match audience {
            Audience::Private => extra.name.to_token_stream(),
            Audience::Public => extra.borrowed(),
        };
        self.function.extras.iter().map(pass).collect()
    }

    pub fn extra_names(&self) -> Vec<&Ident> {
        self.function.extras.iter().map(|extra| &extra.name).collect()
    }

    /// The declaration of the first parameter.
    pub fn state_parameter(&self) -> TokenStream {
        let Parameter { name, ty } = &self.function.state;
        self.item.signature.receiver().map_or_else(|| quote!(#name: #ty), ToTokens::to_token_stream)
    }

    /// `fn name<..>(state, h, inserted.., extras..) -> .. where ..`, after the user's signature.
    pub fn signature(
        &self,
        name: &Ident,
        audience: Audience,
        inserted: &TokenStream,
    ) -> TokenStream {
        let signature = &self.item.signature;
        let (generics, bounds, output) =
            (&signature.generics, &signature.generics.where_clause, &signature.output);
        let (state, Parameter { name: h, ty: step_type }) =
            (self.state_parameter(), &self.function.step);
        let extras = self.extra_parameters(audience);
        quote!(fn #name #generics(#state, #h: #step_type, #inserted #(#extras),*) #output #bounds)
    }

    /// The type of the flows' error.
    pub fn error(&self) -> TokenStream {
        let library = self.private_library();
        self.function.result.as_ref().map_or_else(
            || quote!(::core::convert::Infallible),
            |result| quote!(<#result as #library::Outcome>::Error),
        )
    }

    /// What a bound integrator promises besides its trait, if it can take the option `adaptive`.
    pub fn timescale_bound(&self) -> Option<TokenStream> {
        let private = self.private_library();
        self.attribute.pacing.as_ref().map(|_| quote!(+ #private::HasTimescale))
    }

    /// `?` after a call that can fail.
    pub fn check(&self) -> Option<syn::Token![?]> {
        self.function.result.as_ref().map(|_| syn::Token![?](Span::call_site()))
    }

    /// The value of a body that reaches its end.
    pub fn success(&self) -> Option<TokenStream> {
        self.function.result.as_ref().map(|_| quote!(::core::result::Result::Ok(())))
    }

    /// The user's attributes of these names.
    pub fn attributes(&self, names: &[&str]) -> impl Iterator<Item = &syn::Attribute> {
        self.item
            .attributes
            .iter()
            .filter(|attribute| names.iter().any(|name| attribute.path().is_ident(name)))
    }

    /// The user's lint levels, and an `allow` for each lint that the user's own tokens would
    /// trigger in a companion.
    pub fn lints(&self) -> TokenStream {
        let users = self.attributes(LINT_LEVELS).cloned().map(|mut attribute| {
            // An expectation need not be met in every companion.
            if let Meta::List(list) = &mut attribute.meta
                && list.path.is_ident("expect")
            {
                list.path = parse_quote!(allow);
            }
            attribute
        });
        let signature = &self.item.signature;
        let owns = ["Vec", "String", "PathBuf", "Cow"].iter().any(|name| mentions(signature, name));
        let ours = [
            (self.attributes(&["deprecated"]).next().is_some(), quote!(deprecated)),
            (signature.inputs.len() > 5, quote!(clippy::too_many_arguments)),
            (owns, quote!(clippy::ptr_arg)),
            (
                signature.generics.type_params().count() > 0,
                quote!(clippy::multiple_bound_locations),
            ),
        ];
        let ours = ours.into_iter().filter_map(|(needed, lint)| needed.then_some(lint));
        quote!(#(#users)* #(#[allow(#ours)])*)
    }

    /// The attributes and visibility of a public companion. `hints` are further attributes.
    pub fn public(&self, doc: &str, hints: &TokenStream) -> TokenStream {
        let lines = doc.lines().map(|line| format!(" {line}"));
        let (lints, visibility) = (self.in_impl.then(|| self.lints()), &self.item.visibility);
        let deprecated = self.attributes(&["deprecated"]);
        quote!(#(#[doc = #lines])* #lints #(#deprecated)* #hints #visibility)
    }

    /// The attributes of a private function. `hints` are further ones.
    pub fn private(&self, doc: &str, hints: &impl ToTokens) -> TokenStream {
        let (doc, lints) = (format!(" {doc}"), self.in_impl.then(|| self.lints()));
        quote!(#[doc = #doc] #lints #hints)
    }
}

/// The type and const parameters, given in full since not all can be inferred.
pub fn turbofish(generics: &syn::Generics) -> TokenStream {
    let arguments: Vec<_> = (generics.params.iter())
        .filter_map(|parameter| match parameter {
            GenericParam::Type(ty) => Some(&ty.ident),
            GenericParam::Const(constant) => Some(&constant.ident),
            GenericParam::Lifetime(_) => None,
        })
        .collect();
    if arguments.is_empty() { quote!() } else { quote!(::<#(#arguments),*>) }
}
