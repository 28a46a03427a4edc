//! `#[derive(State)]` and `#[derive(Coordinates)]`.

use crate::tokens::{fresh, mentions};
use crate::valid::has_no_lanes;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Data, DeriveInput, Error, Fields, GenericParam, Path, Result, Type, parse_quote};

pub fn state(item: TokenStream) -> Result<TokenStream> {
    let input: DeriveInput = syn::parse2(item.clone())?;
    let (library, fields, name) = (library(&input, "state")?, fields(&input)?, &input.ident);
    let mut types = input.generics.type_params();
    let (Some(number), None) = (types.next().map(|parameter| &parameter.ident), types.next())
    else {
        let advice = format!(
            "a state has one type parameter, for its numbers\nwrite `struct {name}<T>`, with `T` for `f64`"
        );
        return Err(Error::new(name.span(), advice));
    };
    let mistake = fields.iter().find_map(|field| field_mistake(&field.ty, number));

    let other = fresh("U", &item);
    let arguments = input.generics.params.iter().map(|parameter| match parameter {
        GenericParam::Type(_) => other.to_token_stream(),
        GenericParam::Const(constant) => constant.ident.to_token_stream(),
        GenericParam::Lifetime(lifetime) => lifetime.lifetime.to_token_stream(),
    });
    let mut generics = input.generics.clone();
    generics.make_where_clause().predicates.push(parse_quote!(#number: #library::Real));
    let (parameters, own_arguments, bounds) = generics.split_for_impl();
    let members: Vec<_> = fields.members().collect();
    let probe = quote!(#library::__private::Probe);
    let converts = fields.iter().map(
        |field| quote_spanned!(field.ty.span().resolved_at(Span::call_site())=> .convert(convert)),
    );
    let inlined = crate::flows::inlined();
    let fallback = quote!(use #library::__private::NoState as _;);
    // After a mistake the trait is still there, so that its users raise no second error.
    let [convert, pair_with] = match mistake.map(Error::into_compile_error) {
        Some(error) => [quote!(let _ = convert; #error loop {}), quote!(let _ = (other, visit);)],
        None => [
            quote!(#fallback #name { #(#members: #probe(&self.#members) #converts),* }),
            quote!(#fallback #(#probe(&mut self.#members).pair_with(&mut other.#members, visit);)*),
        ],
    };
    Ok(quote! {
        #[automatically_derived]
        impl #parameters #library::State for #name #own_arguments #bounds {
            type Number = #number;
            type With<#other: #library::Real> = #name<#(#arguments),*>;

            #[inline(always)]
            fn convert<#other: #library::Real>(
                &self,
                convert: &mut impl ::core::ops::FnMut(#number) -> #other,
            ) -> Self::With<#other> {
                #convert
            }

            #[inline]
            fn duplicate(&self) -> Self {
                #library::State::convert(self, &mut ::core::convert::identity)
            }

            #inlined
            fn pair_with<#other: #library::Real>(
                &mut self,
                other: &mut Self::With<#other>,
                visit: &mut impl ::core::ops::FnMut(&mut #number, &mut #other),
            ) {
                #pair_with
            }
        }
    })
}

fn field_mistake(ty: &Type, number: &Ident) -> Option<Error> {
    let cause = if !mentions(ty, &number.to_string()) {
        format!("each lane holds another particle, so each field must be made of `{number}`")
    } else if has_no_lanes(ty, number) {
        "lanes hold states of one fixed size, so a field cannot be a `Vec` or a slice".to_owned()
    } else {
        return None;
    };
    let remedy = "for any other state, drop this derive and give the attribute `ensemble = plain`";
    Some(Error::new_spanned(ty, format!("{cause}\n{remedy}")))
}

pub fn coordinates(item: TokenStream) -> Result<TokenStream> {
    let input: DeriveInput = syn::parse2(item)?;
    let (library, fields, name) = (library(&input, "coordinates")?, fields(&input)?, &input.ident);
    let (mut generics, mut visits) = (input.generics.clone(), Vec::new());
    for (field, member) in fields.iter().zip(fields.members()) {
        let mut skip = false;
        options(&field.attrs, "coordinates", "skip", |_| {
            skip = true;
            Ok(())
        })?;
        let ty = &field.ty;
        if !skip {
            if input
                .generics
                .type_params()
                .any(|parameter| mentions(ty, &parameter.ident.to_string()))
            {
                generics
                    .make_where_clause()
                    .predicates
                    .push(parse_quote!(#ty: #library::Coordinates));
            }
            let function = quote_spanned!(ty.span()=> <#ty as #library::Coordinates>::coordinates);
            visits.push(quote!(#function(&self.#member, visit);));
        }
    }
    let (parameters, arguments, bounds) = generics.split_for_impl();
    Ok(quote! {
        #[automatically_derived]
        impl #parameters #library::Coordinates for #name #arguments #bounds {
            fn coordinates(&self, visit: &mut dyn ::core::ops::FnMut(::core::primitive::f64)) {
                #(#visits)*
            }
        }
    })
}

fn fields(input: &DeriveInput) -> Result<&Fields> {
    match &input.data {
        Data::Struct(data) => Ok(&data.fields),
        _ => Err(Error::new(
            input.ident.span(),
            "this can be derived for a struct only\nhold the numbers in a struct",
        )),
    }
}

fn library(input: &DeriveInput, helper: &str) -> Result<Path> {
    let mut library = parse_quote!(::splitting);
    options(&input.attrs, helper, "crate", |input| {
        input.parse::<syn::Token![=]>()?;
        library = input.call(Path::parse_mod_style)?;
        Ok(())
    })?;
    Ok(library)
}

/// Calls `found` after the word `option` in each `#[helper(option ..)]`.
fn options(
    attributes: &[syn::Attribute],
    helper: &str,
    option: &str,
    mut found: impl FnMut(syn::parse::ParseStream) -> Result<()>,
) -> Result<()> {
    attributes.iter().filter(|attribute| attribute.path().is_ident(helper)).try_for_each(
        |attribute| {
            attribute.parse_args_with(|input: syn::parse::ParseStream| {
                crate::arguments::arguments(input, &[option], |_, input| found(input))
            })
        },
    )
}
