//! `#[flows]`: inlines every function and closure in an item.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, Error, Expr, Item, Meta, Result, parse_quote};

/// An unoptimised build does not inline, since the frames of many flows would add up on the stack.
pub fn inlined() -> Attribute {
    parse_quote!(#[cfg_attr(not(debug_assertions), inline(always))])
}

pub fn flows(arguments: TokenStream, tokens: TokenStream) -> TokenStream {
    expand(&arguments, tokens.clone()).unwrap_or_else(|error| {
        let error = error.into_compile_error();
        quote!(#error #tokens)
    })
}

fn expand(arguments: &TokenStream, tokens: TokenStream) -> Result<TokenStream> {
    if !arguments.is_empty() {
        return Err(Error::new_spanned(
            arguments,
            "`flows` takes no arguments\nwrite `#[splitting::flows]`",
        ));
    }
    let mut item: Item = syn::parse2(tokens)?;
    if !matches!(item, Item::Mod(_) | Item::Impl(_) | Item::Trait(_) | Item::Fn(_)) {
        let advice = "`flows` goes on a module, an `impl`, a trait or a function with a body\n\
                      put it where the flows and their helpers are";
        return Err(Error::new_spanned(item, advice));
    }
    Inliner.visit_item_mut(&mut item);
    Ok(item.into_token_stream())
}

struct Inliner;

/// Attributes that rule inlining out, or that belong to a function which is no flow.
const LEFT_ALONE: [&str; 7] =
    ["inline", "cold", "target_feature", "unsafe", "no_mangle", "test", "processed_method"];

/// Adds the attribute that forces inlining, also in place of a bare `#[inline]`. Any other choice
/// of the author's is kept.
fn inline(attributes: &mut Vec<Attribute>) {
    let is_hint = |attribute: &Attribute| matches!(&attribute.meta, Meta::Path(path) if path.is_ident("inline"));
    let decides = |attribute: &Attribute| {
        let last = attribute.path().segments.last();
        let conditional =
            attribute.path().is_ident("cfg_attr") && crate::tokens::mentions(attribute, "inline");
        conditional || last.is_some_and(|last| LEFT_ALONE.iter().any(|name| last.ident == name))
    };
    if !attributes.iter().any(|attribute| !is_hint(attribute) && decides(attribute)) {
        attributes.retain(|attribute| !is_hint(attribute));
        attributes.push(inlined());
    }
}

impl VisitMut for Inliner {
    fn visit_item_fn_mut(&mut self, function: &mut syn::ItemFn) {
        inline(&mut function.attrs);
        visit_mut::visit_item_fn_mut(self, function);
    }

    fn visit_impl_item_fn_mut(&mut self, function: &mut syn::ImplItemFn) {
        inline(&mut function.attrs);
        visit_mut::visit_impl_item_fn_mut(self, function);
    }

    fn visit_trait_item_fn_mut(&mut self, function: &mut syn::TraitItemFn) {
        if function.default.is_some() {
            inline(&mut function.attrs);
        }
        visit_mut::visit_trait_item_fn_mut(self, function);
    }

    fn visit_expr_mut(&mut self, expression: &mut Expr) {
        visit_mut::visit_expr_mut(self, expression);
        if let Expr::Closure(closure) = expression {
            let before = closure.attrs.len();
            inline(&mut closure.attrs);
            // Stable Rust takes an attribute on a closure in few places. The end of a block is one.
            if closure.attrs.len() > before {
                *expression = parse_quote!({ #closure });
            }
        }
    }
}
