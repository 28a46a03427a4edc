//! `custom(order = .., kernel = [..], processor = [..])`.

use crate::arguments::{arguments, expect, list, value};
use proc_macro2::Span;
use splitting_core::{Coefficient, Error as Refusal, Method};
use syn::parse::ParseStream;
use syn::{Error, Expr, ExprLit, Ident, Lit, LitInt, Result, UnOp, token};

const FORM: &str =
    "write `custom(order = 4, kernel = [..])`, with the first half of the kernel's coefficients";

pub fn parse(keyword: &Ident, input: ParseStream) -> Result<Method> {
    let lacks = |what: &str| Error::new(keyword.span(), format!("`custom` needs {what}\n{FORM}"));
    if !input.peek(token::Paren) {
        return Err(lacks("coefficients"));
    }
    let content;
    syn::parenthesized!(content in input);
    let (mut order, mut kernel, mut processor) = (None, None, (Vec::new(), keyword.span()));
    arguments(&content, &["order", "kernel", "processor"], |name, input| {
        match name.to_string().as_str() {
            "order" => order = Some(orders(value(name, input, "4")?)?),
            "kernel" => {
                kernel = Some((list(value(name, input, "[..]")?, coefficient)?.0, name.span()))
            }
            _ => processor = (list(value(name, input, "[..]")?, coefficient)?.0, name.span()),
        }
        Ok(())
    })?;
    let (orders, order_span) = order.ok_or_else(|| lacks("an `order`"))?;
    let (kernel, kernel_span) = kernel.ok_or_else(|| lacks("a `kernel`"))?;

    let method = match orders[..] {
        [order] => Method::custom(order, &kernel, &processor.0),
        [first, second, rest] => {
            Method::near_integrable([first, second, rest], &kernel, &processor.0)
        }
        _ => {
            return Err(Error::new(
                order_span,
                "a method for a small perturbation has three orders\nwrite `order = [10, 4, 4]`",
            ));
        }
    };
    method.map_err(|refusal| match refusal {
        Refusal::UncheckableOrder(_) | Refusal::UncheckableOrders(_) => {
            Error::new(order_span, refusal)
        }
        Refusal::Violated(ref failed) if failed.on_processor => Error::new(processor.1, refusal),
        Refusal::NeedsProcessor(order @ ..=6) => {
            let list: Vec<_> = kernel.iter().map(Coefficient::to_string).collect();
            let command =
                format!("splitting derive --order {order} --kernel \"{}\"", list.join(" "));
            Error::new(kernel_span, format!("{refusal}\nthis command derives one: {command}"))
        }
        Refusal::NeedsProcessor(_) => {
            Error::new(kernel_span, format!("{refusal}\ngive it as `processor = [..]`"))
        }
        _ => Error::new(kernel_span, refusal),
    })
}

/// One order, or a list of them.
fn orders(input: ParseStream) -> Result<(Vec<usize>, Span)> {
    let one =
        |input: ParseStream| expect::<LitInt>(input, "the order is a whole number")?.base10_parse();
    let span = input.span();
    if input.peek(token::Bracket) { list(input, one) } else { Ok((vec![one(input)?], span)) }
}

/// A literal or a fraction of two, with every digit as it is written.
fn coefficient(input: ParseStream) -> Result<Coefficient> {
    let expression: Expr = input.parse()?;
    let advice = "a coefficient must be a literal, since its order is proved at compile time\nwrite a \
                  decimal such as `-0.25` or a fraction such as `2 / 3`";
    let text = text(&expression).ok_or_else(|| Error::new_spanned(&expression, advice))?;
    text.parse().map_err(|refusal: Refusal| Error::new_spanned(&expression, refusal))
}

fn text(expression: &Expr) -> Option<String> {
    match expression {
        Expr::Lit(ExprLit { lit: Lit::Float(float), .. }) => Some(float.base10_digits().to_owned()),
        Expr::Lit(ExprLit { lit: Lit::Int(integer), .. }) => {
            Some(integer.base10_digits().to_owned())
        }
        Expr::Lit(ExprLit { lit: Lit::Str(string), .. }) => Some(string.value()),
        Expr::Group(group) => text(&group.expr),
        Expr::Unary(unary) if matches!(unary.op, UnOp::Neg(_)) => {
            Some(format!("-{}", text(&unary.expr)?))
        }
        Expr::Binary(binary) if matches!(binary.op, syn::BinOp::Div(_)) => {
            Some(format!("{}/{}", text(&binary.left)?, text(&binary.right)?))
        }
        _ => None,
    }
}
