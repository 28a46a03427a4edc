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
/// An ensemble can vectorise only the code that is inlined into its loop. So put this attribute on
/// the flows, and on whatever they call.
///
/// A function with `#[inline(never)]` or `#[cold]` is left alone. The attribute does not reach code
/// inside a macro call, or a module that is in a file of its own, so put it on the items there. In
/// a build with debug assertions nothing is inlined, which keeps the stack small.
#[proc_macro_attribute]
pub fn flows(attribute: TokenStream, item: TokenStream) -> TokenStream {
    flows::flows(attribute.into(), item.into()).into()
}

/// Implements `State` for a struct, so that an ensemble of generic flows can put it on vector
/// lanes.
///
/// The struct must have one type parameter, which is its number type, and each field must be a
/// `State` of that type. If you have renamed the crate `splitting`, add `#[state(crate = path)]`.
#[proc_macro_derive(State, attributes(state))]
pub fn derive_state(item: TokenStream) -> TokenStream {
    derive::state(item.into()).unwrap_or_else(syn::Error::into_compile_error).into()
}

/// Implements `Coordinates` for a struct, by listing the numbers of its fields in order.
///
/// A field with `#[coordinates(skip)]` is left out. If `splitting` is renamed, add
/// `#[coordinates(crate = path)]` to the struct.
#[proc_macro_derive(Coordinates, attributes(coordinates))]
pub fn derive_coordinates(item: TokenStream) -> TokenStream {
    derive::coordinates(item.into()).unwrap_or_else(syn::Error::into_compile_error).into()
}
