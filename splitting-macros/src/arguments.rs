//! Parsers for named arguments and lists, with messages that name the remedy.

use proc_macro2::Span;
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::{Error, Ident, Result, Token, token};

/// Parses named arguments that are separated by commas. `each` gets a name from `known`, and parses
/// what follows it.
pub fn arguments(
    input: ParseStream,
    known: &[&str],
    mut each: impl FnMut(&Ident, ParseStream) -> Result<()>,
) -> Result<()> {
    let mut seen = Vec::new();
    while !input.is_empty() {
        let choices = format!("the arguments are `{}`", known.join("`, `"));
        let span = input.span();
        let name = input
            .call(Ident::parse_any)
            .map_err(|_| Error::new(span, format!("expected an argument's name\n{choices}")))?;
        if !known.iter().any(|known| name == known) {
            return Err(Error::new(span, format!("unknown argument `{name}`\n{choices}")));
        }
        if seen.contains(&name) {
            return Err(Error::new(span, format!("`{name}` is given twice\nkeep one")));
        }
        each(&name, input)?;
        seen.push(name);
        comma(input)?;
    }
    Ok(())
}

/// Skips the `=` after an argument's name.
pub fn value<'a>(name: &Ident, input: ParseStream<'a>, example: &str) -> Result<ParseStream<'a>> {
    let given = input.parse::<Token![=]>().is_ok() && !input.is_empty() && !input.peek(Token![,]);
    let missing =
        || Error::new(name.span(), format!("`{name}` needs a value\nwrite `{name} = {example}`"));
    given.then_some(input).ok_or_else(missing)
}

/// Parses `[item, item, ..]`, and returns the items with the span of the list.
pub fn list<T>(input: ParseStream, item: fn(ParseStream) -> Result<T>) -> Result<(Vec<T>, Span)> {
    if !input.peek(token::Bracket) {
        return Err(input.error("expected a list\nput it in square brackets"));
    }
    let content;
    let brackets = syn::bracketed!(content in input);
    Ok((content.parse_terminated(item, Token![,])?.into_iter().collect(), brackets.span.join()))
}

/// Parses a `T`, or fails with `message` in place of the parser's own error.
pub fn expect<T: Parse>(input: ParseStream, message: &str) -> Result<T> {
    let span = input.span();
    input.parse().map_err(|_| Error::new(span, message))
}

/// Skips a comma, unless the input has ended.
pub fn comma(input: ParseStream) -> Result<()> {
    if input.is_empty() { Ok(()) } else { input.parse::<Token![,]>().map(drop) }
}
