//! What the attribute and the function must have in common, beyond being well formed.

use crate::attribute::{Attribute, EnsembleOption};
use crate::function::{Function, Item};
use crate::tokens::{bare, mentions, type_name};
use proc_macro2::Ident;
use syn::visit_mut::{self, VisitMut};
use syn::{Error, Result, Type};

/// How an ensemble gets its flows onto vector lanes.
pub enum Packing {
    /// The compiler vectorises them.
    Plain,
    /// A lane type takes the place of the type parameter `number`.
    Lanes { number: Ident },
}

impl Packing {
    pub fn number(&self) -> Option<&Ident> {
        match self {
            Self::Plain => None,
            Self::Lanes { number } => Some(number),
        }
    }
}

/// `None` if the attribute asks for no ensemble.
pub fn packing(attribute: &Attribute, item: &Item, function: &Function) -> Result<Option<Packing>> {
    let Some(option) = attribute.ensemble else { return Ok(None) };
    let mutable = |ty: &&Type| matches!(bare(ty), Type::Reference(reference) if reference.mutability.is_some());
    let mut extras = function.extras.iter().map(|extra| &extra.ty);
    if let Some(extra) = extras.clone().find(mutable) {
        let advice = "an ensemble shares its extra parameters between threads, so none can be `&mut`\n\
                      move what changes into the state";
        return Err(Error::new_spanned(extra, advice));
    }
    if matches!(bare(&function.state_type), Type::Slice(_) | Type::TraitObject(_)) {
        let advice = "an ensemble keeps its states in a slice, so a state needs a size\nwrite an array or a `Vec`";
        return Err(Error::new_spanned(&function.state_type, advice));
    }
    let number = number(item, function).filter(|number| {
        let fixed_size = |ty: &Type| !has_no_lanes(ty, number);
        option == EnsembleOption::Automatic
            && fixed_size(&function.state_type)
            && extras.all(fixed_size)
    });
    Ok(Some(number.map_or(Packing::Plain, |number| Packing::Lanes { number: number.clone() })))
}

/// The type parameter that the state is made of.
fn number<'a>(item: &'a Item, function: &'a Function) -> Option<&'a Ident> {
    // With a receiver the parameter belongs to the `impl`, and only the step shows its name.
    if item.signature.receiver().is_some() {
        return type_name(&function.step.ty).filter(|&name| name != "f64" && name != "f32");
    }
    let mut parameters = item.signature.generics.type_params().map(|parameter| &parameter.ident);
    parameters.find(|name| mentions(&function.state_type, &name.to_string()))
}

/// Whether `ty` holds `number` in a slice, a `Vec` or a function, of which there is no copy on lanes.
pub fn has_no_lanes(ty: &Type, number: &Ident) -> bool {
    struct Search(String, bool);
    impl VisitMut for Search {
        fn visit_type_mut(&mut self, ty: &mut Type) {
            let opaque = match ty {
                Type::Path(path) => {
                    path.path.segments.last().is_some_and(|last| last.ident == "Vec")
                }
                _ => matches!(
                    ty,
                    Type::Slice(_) | Type::FnPtr(_) | Type::ImplTrait(_) | Type::TraitObject(_)
                ),
            };
            self.1 |= opaque && mentions(ty, &self.0);
            visit_mut::visit_type_mut(self, ty);
        }
    }
    let mut search = Search(number.to_string(), false);
    search.visit_type_mut(&mut ty.clone());
    search.1
}
