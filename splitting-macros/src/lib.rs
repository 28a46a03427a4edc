//! The macros of `splitting`, which documents and re-exports them.
//!
//! The attribute and the function are parsed and validated, `splitting-core` makes the schedule,
//! and `expand` prints it. There is no arithmetic here.

mod arguments;
mod attribute;
mod conditions;
mod custom;
mod derive;
mod expand;
mod flows;
mod function;
mod named;
mod pieces;
mod tokens;
mod valid;

use proc_macro::TokenStream;

#[allow(missing_docs, reason = "`splitting` documents it, where its examples can be compiled")]
#[proc_macro_attribute]
pub fn processed_method(attribute: TokenStream, item: TokenStream) -> TokenStream {
    expand::processed_method(attribute.into(), item.into()).into()
}

/// Inlines every function and closure in a module, an `impl`, a trait or a function.
///
/// Only code that is inlined into an ensemble's loop is compiled for the wide instructions, and
/// vectorised. Put this on the flows and on whatever they call.
///
/// A function with `#[inline(never)]` or `#[cold]` stays a call. Code inside a macro's call is not
/// reached, nor a module in a file of its own: put the attribute on its items. A build with debug
/// assertions inlines nothing, which keeps its stack small.
#[proc_macro_attribute]
pub fn flows(attribute: TokenStream, item: TokenStream) -> TokenStream {
    flows::flows(attribute.into(), item.into()).into()
}

/// Lets an ensemble of generic flows pack a struct into vector lanes.
///
/// The struct has one type parameter, its number type, and each field is a `State` of that type.
/// If `splitting` is renamed, add `#[state(crate = path)]`.
#[proc_macro_derive(State, attributes(state))]
pub fn derive_state(item: TokenStream) -> TokenStream {
    derive::state(item.into()).unwrap_or_else(syn::Error::into_compile_error).into()
}

/// Lists the numbers of a struct, field by field.
///
/// A field with `#[coordinates(skip)]` is left out. If `splitting` is renamed, add
/// `#[coordinates(crate = path)]` to the struct.
#[proc_macro_derive(Coordinates, attributes(coordinates))]
pub fn derive_coordinates(item: TokenStream) -> TokenStream {
    derive::coordinates(item.into()).unwrap_or_else(syn::Error::into_compile_error).into()
}
