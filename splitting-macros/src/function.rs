//! The function under the attribute: its signature is the flows' too.

use crate::tokens::{bare, fresh, type_name};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::parse::{Parse, ParseStream};
use syn::{
    Error, FnArg, GenericArgument, Pat, PathArguments, ReceiverKind, Result, ReturnType, Safety,
    Signature, Token, Type, Visibility, parse_quote,
};

/// The item as it is written.
pub struct Item {
    pub attributes: Vec<syn::Attribute>,
    pub visibility: Visibility,
    pub signature: Signature,
    body: TokenStream,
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

const FORM: &str = "write `fn step(state: &mut State, h: f64);`";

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
    pub fn validate_body(&self) -> Result<()> {
        let advice =
            "the body must be empty, since the macro writes it\nend the signature with `;` or `{}`";
        if self.body.is_empty() { Ok(()) } else { Err(Error::new_spanned(&self.body, advice)) }
    }

    pub fn function(&self) -> Result<Function> {
        let signature = &self.signature;
        let unsafety = matches!(signature.safety, Safety::Unsafe(_))
            .then(|| signature.safety.to_token_stream());
        let qualifiers = [
            signature.constness.to_token_stream(),
            signature.asyncness.to_token_stream(),
            unsafety.unwrap_or_default(),
        ];
        if let Some(qualifier) = qualifiers.iter().find(|tokens| !tokens.is_empty()) {
            return Err(Error::new_spanned(
                qualifier,
                format!("an integrator cannot be `{qualifier}`\nremove that word"),
            ));
        }

        let taken = signature.to_token_stream();
        let mut parameters = signature
            .inputs
            .iter()
            .enumerate()
            .map(|(index, input)| parameter(index, input, &taken));
        let missing = |what: &str| {
            Error::new(
                signature.paren_token.span.join(),
                format!("the {what} parameter is missing\n{FORM}"),
            )
        };
        let state = parameters.next().ok_or_else(|| missing("state"))?;
        let state_type = match bare(&state.ty) {
            Type::Reference(reference) if reference.mutability.is_some() => {
                (*reference.elem).clone()
            }
            _ => {
                let advice = "the state must be a `&mut` reference, since flows change it in place";
                let form = if state.name == "self" { "write `&mut self`" } else { FORM };
                return Err(Error::new_spanned(&signature.inputs[0], format!("{advice}\n{form}")));
            }
        };
        let step = parameters.next().ok_or_else(|| missing("step"))?;
        if step.is_reference() || type_name(&step.ty).is_some_and(is_integer) {
            let advice = "the second parameter is the step: `f64`, `f32` or a `T: Real`, by value";
            return Err(Error::new_spanned(&step.ty, format!("{advice}\n{FORM}")));
        }
        Ok(Function {
            state,
            state_type,
            step,
            extras: parameters.collect(),
            result: result(&signature.output)?,
        })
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
                _ => fresh(&format!("parameter_{index}"), taken),
            };
            name.set_span(Span::mixed_site());
            Parameter { name, ty: (*typed.ty).clone() }
        }
    }
}

fn is_integer(name: &Ident) -> bool {
    let name = name.to_string();
    name.strip_prefix(['u', 'i']).is_some_and(|bits| bits == "size" || bits.parse::<u8>().is_ok())
}

/// Any other path may be an alias of `Result<(), E>`, which only the compiler can tell.
fn result(output: &ReturnType) -> Result<Option<Type>> {
    let ReturnType::Type(_, ty) = output else { return Ok(None) };
    let is_unit = |ty: &Type| matches!(bare(ty), Type::Tuple(tuple) if tuple.elems.is_empty());
    let last = match bare(ty) {
        _ if is_unit(ty) => return Ok(None),
        Type::Path(path) => path.path.segments.last(),
        _ => None,
    };
    let plausible = last.is_some_and(|last| match (&last.arguments, last.ident.to_string().as_str()) {
        (_, "f32" | "f64" | "bool" | "Option" | "Vec" | "Self") => false,
        (PathArguments::AngleBracketed(generics), "Result") => {
            !matches!(generics.args.first(), Some(GenericArgument::Type(success)) if !is_unit(success))
        }
        _ => !is_integer(&last.ident),
    });
    let advice =
        "an integrator returns nothing or `Result<(), E>`\nthe flows change the state in place";
    if plausible { Ok(Some((**ty).clone())) } else { Err(Error::new_spanned(ty, advice)) }
}
