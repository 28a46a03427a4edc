//! The method to print: one of the catalogue, or the user's coefficients with their order proved.

use crate::arguments::Emit;
use crate::input::{self, Composition};
use anyhow::{Result, bail};
use splitting_core::catalogue::{self, Entry};
use splitting_core::{Class, Error, Method};

pub struct Chosen {
    pub method: Method,
    /// The catalogue's entry, if the kernel is from there.
    pub entry: Option<&'static Entry>,
}

pub fn choose(arguments: &Emit) -> Result<Chosen> {
    let mut composition = Composition::read(&arguments.source)?;
    let named = composition.named.clone();
    let entry = named.as_ref().map(|named| catalogue::entry(named.name())).transpose()?;
    if let Some(path) = &arguments.processor {
        composition.processor = input::file(path)?;
    }
    let claimed = match &named {
        Some(named) if arguments.order.is_empty() => orders(named),
        _ => arguments.order.clone(),
    };
    let is_unchanged =
        |named: &Method| orders(named) == claimed && named.processor() == composition.processor;
    let method = match named.filter(is_unchanged) {
        Some(named) => named,
        None => proved(&composition, &claimed)?,
    };
    Ok(Chosen { method, entry })
}

/// What `--order` would be for this method.
fn orders(method: &Method) -> Vec<usize> {
    match method.class() {
        Class::NearIntegrable(orders) => orders.to_vec(),
        _ => vec![method.order()],
    }
}

/// The method that `custom(..)` in the attribute makes of the same coefficients.
fn proved(composition: &Composition, orders: &[usize]) -> Result<Method> {
    let (kernel, processor) = (composition.half_kernel()?, &composition.processor);
    let method = match *orders {
        [order] => Method::custom(order, kernel, processor),
        [first, second, rest] => Method::near_integrable([first, second, rest], kernel, processor),
        // With no claim, a mistyped digit would quietly give a method of order 2.
        [] => bail!(
            "your own coefficients need `--order`, which is then proved\n`splitting check` finds \
             the order that they reach"
        ),
        _ => bail!(
            "`--order` is one number, or three for a small perturbation\nwrite `--order 4` or \
             `--order 10,4,4`"
        ),
    };
    match method {
        Err(refusal @ Error::NeedsProcessor(_)) => {
            bail!("{refusal}\ngive it as `--processor FILE`; `splitting derive --bare` prints one")
        }
        other => Ok(other?),
    }
}
