//! `splitting derive` and `splitting search`: long work that shows progress and can be interrupted.

use crate::arguments::{Derive, Effort, Search};
use crate::input::Composition;
use crate::report::{Report, strings};
use anyhow::{Context, Result, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use splitting_core::Method;
use splitting_core::solve::{self, KernelSearch, NearIntegrableSearch, ProcessorSearch, Shape};
use std::sync::atomic::{AtomicBool, Ordering};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// After an interrupt, a search with no result yet still gets this many starts.
const GRACE: u32 = 15;

pub fn derive(arguments: &Derive) -> Result<Report> {
    catch_interrupts()?;
    let kernel = Composition::read(&arguments.source)?;
    let method = if arguments.near_integrable {
        solve::near_integrable_processor(&kernel.claiming(Some(2))?)?
    } else {
        // With no order given, find out why coefficients miss order 4 rather than settle for 2.
        let order = kernel.claiming(arguments.order)?.order();
        let kernel = kernel.claiming(Some(arguments.order.unwrap_or(order.max(4))))?;
        with_processor(&kernel, arguments.maps, arguments.weight, &arguments.effort)?
    };
    let mut report = describe(&method);
    if arguments.bare {
        report.text = strings(method.processor()).join("\n") + "\n";
    }
    Ok(report)
}

pub fn search(arguments: &Search) -> Result<Report> {
    let Search { order, stages, max_norm, near_integrable, effort } = arguments;
    ensure!(max_norm.is_none_or(|norm| norm >= 1.0), "`--max-norm` must be 1 or more");
    catch_interrupts()?;
    if *near_integrable {
        ensure!(*order == 4, "`--near-integrable` searches at `--order 4`");
        let mut search = NearIntegrableSearch::new(*stages, effort.seed)?;
        let found = repeat("kernel", effort, || {
            search.attempt();
            search.best()
        });
        let kernel = found.context("no kernel was found\nraise `--attempts`")?;
        return Ok(describe(&solve::near_integrable_processor(&kernel)?));
    }
    let mut search = KernelSearch::new(*order, *stages, *max_norm, effort.seed)?;
    let found = repeat("kernel", effort, || {
        search.attempt();
        search.best()
    });
    let kernel = found.context("no kernel was found\nraise `--attempts` or `--max-norm`")?;
    // The kernel is the work of the search: it is printed even if a later step fails.
    let kernel = solve::polish_kernel(&kernel).unwrap_or(kernel);
    Ok(match with_processor(&kernel, None, None, effort) {
        Ok(method) => describe(&method),
        Err(error) => {
            let mut report = describe(&kernel);
            report.fail(format!("{error}\n`splitting derive` takes the kernel printed above"));
            report
        }
    })
}

fn with_processor(
    kernel: &Method,
    maps: Option<usize>,
    weight: Option<usize>,
    effort: &Effort,
) -> Result<Method> {
    let usual = Shape::recommended(kernel.order());
    let weight = weight.unwrap_or(usual.weight);
    // Some kernels have no real processor of the usual length.
    for maps in maps.map_or(vec![usual.maps, usual.maps + 2], |maps| vec![maps]) {
        let mut search = ProcessorSearch::new(kernel, Shape { maps, weight }, effort.seed)?;
        let found = repeat("processor", effort, || {
            search.attempt();
            search.best()
        });
        if let Some(method) = found {
            return Ok(solve::polish_processor(&method, weight)?);
        }
    }
    anyhow::bail!("no processor was found\nraise `--attempts` or `--maps`")
}

/// Runs `attempt`, which returns the best so far, until the effort is spent or the user has had enough.
fn repeat(
    goal: &str,
    effort: &Effort,
    mut attempt: impl FnMut() -> Option<Method>,
) -> Option<Method> {
    crate::tell(&format!("searching for a {goal}; Ctrl-C prints the best so far"));
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} starts, {eta} left");
    let bar = ProgressBar::new(effort.attempts.into()).with_style(style.expect("a valid template"));
    let mut best = None;
    for done in 1..=effort.attempts {
        best = attempt();
        bar.inc(1);
        if INTERRUPTED.load(Ordering::Relaxed) && (best.is_some() || done >= GRACE) {
            break;
        }
    }
    bar.finish_and_clear();
    best
}

/// The first interrupt ends the search. The second ends the program.
fn catch_interrupts() -> Result<()> {
    Ok(ctrlc::set_handler(|| {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(130);
        }
    })?)
}

fn describe(method: &Method) -> Report {
    let mut report = Report::new();
    report.field("order", method.order());
    report.field("stages", method.stages());
    report.class_and_efficiency(method);
    report.field("interrupted", INTERRUPTED.load(Ordering::Relaxed));
    report.attribute(method);
    report
}
