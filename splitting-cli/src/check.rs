//! `splitting check`.

use crate::arguments::Check;
use crate::input::{self, Composition};
use crate::report::Report;
use anyhow::Result;
use serde_json::json;
use splitting_core::algebra::{self, Analysis};
use splitting_core::{Error, solve};

pub fn check(arguments: &Check) -> Result<Report> {
    let mut composition = Composition::read(&arguments.source)?;
    if let Some(path) = &arguments.processor {
        composition.processor = input::file(path)?;
    }
    let claimed = arguments.order.or(composition.named.as_ref().map(|named| named.order()));
    let mut method = claimed.map(|order| composition.claiming(Some(order))).transpose()?;
    if arguments.polish {
        method = method.as_ref().map(solve::polish).transpose()?;
        composition = method.clone().map_or(composition, Composition::from);
    }

    let Composition { kernel, processor, .. } = &composition;
    let mut report = Report::new();
    let orders = algebra::orders(kernel, processor);
    report.field("order", orders.order);
    report.field("effective_order", orders.effective);
    report.efficiency(kernel, processor, orders.effective);
    if let Some(weight) = arguments.terms {
        terms(&mut report, &Analysis::new(kernel, weight.into()), weight.into());
    }

    // Coefficients that reach no order at all fail even with no claim.
    let method =
        method.or_else(|| composition.claiming(Some(2)).ok().filter(|_| orders.order == 0));
    let Some(method) = method else {
        if orders.order == 0 {
            report.fail("the kernel does not sum to 1, or the processor not to 0".to_owned());
        }
        return Ok(report);
    };
    match algebra::verify(&method) {
        Ok(()) => report.field("proved_order", method.order()),
        Err(Error::NeedsProcessor(order)) => report.field("proved_effective_order", order),
        Err(error) => report.fail(error.to_string()),
    }
    if arguments.polish {
        report.attribute(&method);
    }
    Ok(report)
}

fn terms(report: &mut Report, analysis: &Analysis, weight: usize) {
    for n in 1..=weight {
        for (j, term) in analysis.terms(n).iter().enumerate() {
            report.text += &format!("{:<20}{term:+.15e}\n", format!("k[{n},{}]", j + 1));
        }
    }
    report.json["terms"] = json!((1..=weight).map(|n| analysis.terms(n)).collect::<Vec<_>>());
}
