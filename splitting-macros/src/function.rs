//! The function under the attribute: its signature is the flows' too.

use crate::tokens::{bare, fresh};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::parse::{Parse, ParseStream};
use syn::{
    Error, FnArg, Pat, ReceiverKind, Result, Signature, Token, Type, Visibility, parse_quote,
};

/// The item as it is written.
#[derive(Clone)]
pub struct Item {
    pub attributes: Vec<syn::Attribute>,
    pub visibility: Visibility,
    pub signature: Signature,
    pub body: TokenStream,
}

impl Parse for Item {
    fn parse(input: ParseStream) -> Result<Self> {
        let attributes = input.call(syn::Attribute::parse_outer)?;
        let visibility = input.parse()?;
        let span = input.span();
        let signature = input.parse().map_err(|_| {
            Error::new(span, format!("`processed_method` goes on a function\n{FORM}"))
        })?;
        let mut body = TokenStream::new();
        if input.parse::<Option<Token![;]>>()?.is_none() {
            let content;
            syn::braced!(content in input);
            body = content.parse()?;
        }
        Ok(Self { attributes, visibility, signature, body })
    }
}

pub const FORM: &str = "write `fn step(state: &mut State, h: f64);`";

/// A signature that flows can share.
pub struct Function {
    /// The first parameter. Its type is the whole `&mut State`.
    pub state: Parameter,
    pub state_type: Type,
    pub step: Parameter,
    pub extras: Vec<Parameter>,
    /// The `Result` that it returns, if any.
    pub result: Option<Type>,
}

pub struct Parameter {
    /// The user's name, but hygienic, so that it cannot hide a flow. Or `self`.
    pub name: Ident,
    pub ty: Type,
}

impl Parameter {
    pub fn is_reference(&self) -> bool {
        matches!(bare(&self.ty), Type::Reference(_))
    }

    /// The parameter as a reference.
    pub fn borrowed(&self) -> TokenStream {
        let name = &self.name;
        if self.is_reference() { quote!(#name) } else { quote!(&#name) }
    }
}

impl Item {
    pub fn parameters(&self) -> impl Iterator<Item = Parameter> {
        let taken = self.signature.to_token_stream();
        let inputs = self.signature.inputs.iter().enumerate();
        inputs.map(move |(index, input)| parameter(index, input, &taken))
    }
}

impl ToTokens for Item {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Self { attributes, visibility, signature, body } = self;
        tokens.extend(quote!(#(#attributes)* #visibility #signature { #body }));
    }
}

fn parameter(index: usize, input: &FnArg, taken: &TokenStream) -> Parameter {
    match input {
        FnArg::Receiver(receiver) => {
            let ty = match &receiver.kind {
                ReceiverKind::Reference(_, lifetime, mutability) => {
                    parse_quote!(&#lifetime #mutability Self)
                }
                ReceiverKind::Typed(_, ty) => (**ty).clone(),
                _ => parse_quote!(Self),
            };
            Parameter { name: Ident::new("self", receiver.self_token.span), ty }
        }
        FnArg::Typed(typed) => {
            let mut name = match &*typed.pat {
                Pat::Ident(binding) => binding.ident.clone(),
                _ => fresh(&format!("parameter_{index}_"), taken),
            };
            name.set_span(Span::mixed_site());
            Parameter { name, ty: (*typed.ty).clone() }
        }
    }
}
