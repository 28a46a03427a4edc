//! Gives a name to every anonymous lifetime and type in the signature, because a return type must
//! be able to refer to them.

use crate::function::{Function, Item};
use crate::tokens::fresh;
use proc_macro2::{Ident, Span, TokenStream};
use quote::ToTokens;
use syn::visit_mut::{self, VisitMut};
use syn::{Generics, Lifetime, Type, WherePredicate, parse_quote};

#[derive(Clone)]
pub struct Named {
    pub generics: Generics,
    pub state: Type,
    pub step: Type,
    taken: TokenStream,
}

impl Named {
    pub fn new(item: &Item, function: &Function) -> Self {
        let (mut state, mut step) = (function.state_type.clone(), function.step.ty.clone());
        let (generics, taken) = (item.signature.generics.clone(), item.signature.to_token_stream());
        let mut named = Self { generics, state: state.clone(), step: step.clone(), taken };
        named.visit_type_mut(&mut state);
        named.visit_type_mut(&mut step);
        Self { state, step, ..named }
    }

    fn fresh(&self, name: &str) -> Ident {
        fresh(name, &self.taken)
    }

    fn lifetime(&mut self) -> Lifetime {
        let name = self.fresh(&format!("borrowed{}", self.generics.params.len()));
        let lifetime = Lifetime::new(&format!("'{name}"), Span::call_site());
        self.generics.params.insert(0, parse_quote!(#lifetime));
        lifetime
    }

    pub fn require(&mut self, predicate: WherePredicate) {
        self.generics.make_where_clause().predicates.push(predicate);
    }

    /// Requires `bounds` of `ty` only where the function is called. Without the `for`, the compiler
    /// would already refuse the definition if the type lacks them.
    pub fn require_later(&mut self, ty: &impl ToTokens, bounds: &TokenStream) {
        let unused = Lifetime::new(&format!("'{}", self.fresh("any")), Span::call_site());
        self.require(parse_quote!(for<#unused> #ty: #bounds));
    }
}

impl VisitMut for Named {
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
            let name = self.fresh(&format!("Anonymous{}", self.generics.params.len()));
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
