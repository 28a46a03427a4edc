//! `#[cfg(..)]` on a parameter, which a macro sees before the compiler has decided it.

use crate::function::Item;
use proc_macro2::TokenStream;
use syn::punctuated::Punctuated;
use syn::{FnArg, GenericParam, Meta};

/// Finds the first `cfg` condition in the signature. Returns it with two versions of the item: one
/// in which it holds, and one in which it does not.
pub fn first(item: &Item) -> Option<(TokenStream, [Item; 2])> {
    let (mut with, mut without) = (item.clone(), item.clone());
    let inputs = [&mut with, &mut without].map(|item| &mut item.signature.inputs);
    let condition = decide(inputs, |input| match input {
        FnArg::Receiver(receiver) => &mut receiver.attrs,
        FnArg::Typed(typed) => &mut typed.attrs,
    });
    let generics = [&mut with, &mut without].map(|item| &mut item.signature.generics.params);
    let condition = condition.or_else(|| {
        decide(generics, |parameter| match parameter {
            GenericParam::Lifetime(lifetime) => &mut lifetime.attrs,
            GenericParam::Type(ty) => &mut ty.attrs,
            GenericParam::Const(constant) => &mut constant.attrs,
        })
    });
    Some((condition?, [with, without]))
}

/// Finds the first entry with a condition. It removes the condition from that entry in one list,
/// and removes the whole entry from the other list.
fn decide<T: Clone, P: Default>(
    [with, without]: [&mut Punctuated<T, P>; 2],
    attributes: fn(&mut T) -> &mut Vec<syn::Attribute>,
) -> Option<TokenStream> {
    let (place, condition) = with.iter_mut().enumerate().find_map(|(place, entry)| {
        let attributes = attributes(entry);
        let index = attributes.iter().position(|attribute| attribute.path().is_ident("cfg"))?;
        let Meta::List(list) = attributes.remove(index).meta else { return None };
        Some((place, list.tokens))
    })?;
    let others = without.iter().enumerate().filter(|&(other, _)| other != place);
    *without = others.map(|(_, entry)| entry.clone()).collect();
    Some(condition)
}
