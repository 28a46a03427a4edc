//! Checks the function, both alone and together with the attribute's arguments. After this step
//! nothing can fail.

use crate::attribute::{Attribute, EnsembleOption};
use crate::function::{FORM, Function, Item};
use crate::tokens::{bare, mentions, type_name};
use proc_macro2::Ident;
use quote::ToTokens;
use syn::visit_mut::{self, VisitMut};
use syn::{Error, GenericArgument, PathArguments, Result, ReturnType, Safety, Type};

pub struct Valid {
    pub function: Function,
    /// `None` if the attribute asks for no ensemble.
    pub packing: Option<Packing>,
}

pub fn validate(attribute: &Attribute, item: &Item) -> Result<Valid> {
    if !item.body.is_empty() {
        let advice =
            "the body must be empty, since the macro writes it\nend the signature with `;` or `{}`";
        return Err(Error::new_spanned(&item.body, advice));
    }
    let function = function(item)?;
    if attribute.pacing.is_some() && matches!(bare(&function.step.ty), Type::ImplTrait(_)) {
        let advice = "an adaptive step needs a name for its type\nwrite `h: T`, with `T: Real`";
        return Err(Error::new_spanned(&function.step.ty, advice));
    }
    Ok(Valid { packing: packing(attribute, item, &function)?, function })
}

fn function(item: &Item) -> Result<Function> {
    let signature = &item.signature;
    let unsafety =
        matches!(signature.safety, Safety::Unsafe(_)).then(|| signature.safety.to_token_stream());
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

    let mut parameters = item.parameters();
    let missing = |what: &str| {
        Error::new(
            signature.paren_token.span.join(),
            format!("the {what} parameter is missing\n{FORM}"),
        )
    };
    let state = parameters.next().ok_or_else(|| missing("state"))?;
    let state_type = match bare(&state.ty) {
        Type::Reference(reference) if reference.mutability.is_some() => (*reference.elem).clone(),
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

fn is_integer(name: &Ident) -> bool {
    let name = name.to_string();
    name.strip_prefix(['u', 'i']).is_some_and(|bits| bits == "size" || bits.parse::<u8>().is_ok())
}

/// The function's `Result` type, if it has one. An unknown type is accepted, because only the
/// compiler can tell whether it is an alias of `Result<(), E>`.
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

/// How an ensemble gets its flows onto vector lanes.
pub enum Packing {
    /// The compiler vectorises them.
    Plain,
    /// A lane type takes the place of the type parameter `number`.
    Lanes { number: Ident },
}

impl Packing {
    /// Whether lanes of the state's number can hold a step for each state.
    pub fn holds_step(&self, function: &Function) -> bool {
        self.number().is_some() && type_name(&function.step.ty) == self.number()
    }

    pub fn number(&self) -> Option<&Ident> {
        match self {
            Self::Plain => None,
            Self::Lanes { number } => Some(number),
        }
    }
}

fn packing(attribute: &Attribute, item: &Item, function: &Function) -> Result<Option<Packing>> {
    let Some(option) = attribute.ensemble else { return Ok(None) };
    let mutable = |ty: &&Type| matches!(bare(ty), Type::Reference(reference) if reference.mutability.is_some());
    let mut extras = function.extras.iter().map(|extra| &extra.ty);
    if let Some(extra) = extras.clone().find(mutable) {
        let advice = "an ensemble shares its extra parameters between threads, so none can be `&mut`\n\
                      move what changes into the state";
        return Err(Error::new_spanned(extra, advice));
    }
    if matches!(bare(&function.state_type), Type::Slice(_) | Type::TraitObject(_)) {
        let advice = "an ensemble keeps its states in a slice, so the state must have a fixed size\nwrite an array or a `Vec`";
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

/// Whether `ty` holds `number` in a slice, a `Vec` or a function. Such a type cannot be converted
/// to lanes.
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
