//! Small questions about tokens and types.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::Type;

/// Whether `name` stands anywhere in `tokens`.
pub fn mentions(tokens: &impl ToTokens, name: &str) -> bool {
    tokens.to_token_stream().into_iter().any(|tree| match tree {
        TokenTree::Ident(ident) => ident == name,
        TokenTree::Group(group) => mentions(&group.stream(), name),
        _ => false,
    })
}

/// `name`, with underscores after it until it is none of the user's.
pub fn fresh(name: &str, taken: &TokenStream) -> Ident {
    let mut name = name.to_owned();
    while mentions(taken, &name) {
        name.push('_');
    }
    Ident::new(&name, Span::mixed_site())
}

/// The type without parentheses, or the invisible ones that `macro_rules!` adds.
pub fn bare(ty: &Type) -> &Type {
    match ty {
        Type::Group(group) => bare(&group.elem),
        Type::Paren(paren) => bare(&paren.elem),
        _ => ty,
    }
}

/// The type's name, if it is a single word.
pub fn type_name(ty: &Type) -> Option<&Ident> {
    match bare(ty) {
        Type::Path(path) if path.qself.is_none() => path.path.get_ident(),
        _ => None,
    }
}

/// A path as a person would write it.
pub fn spelled(path: &impl ToTokens) -> String {
    let text = path.to_token_stream().to_string();
    let word = |c: char| c.is_alphanumeric() || c == '_';
    text.split_whitespace().fold(String::new(), |joined, piece| {
        let apart = joined.ends_with(word) && piece.starts_with(word);
        joined + if apart { " " } else { "" } + piece
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_path_keeps_only_the_spaces_between_words() {
        let path = quote::quote!(<Ion<T> as _Push_>::kick::<2, true>);
        assert_eq!(super::spelled(&path), "<Ion<T>as _Push_>::kick::<2,true>");
    }
}
