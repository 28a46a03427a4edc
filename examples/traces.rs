//! The paper's trace test: every kernel on three random 50 × 50 matrices, with no processor.

use splitting_core::FlowKind;
use splitting_lab::plot::{self, Panel, Scale::Log};
use splitting_lab::traces::Traces;
use splitting_lab::{progress, sweep};

/// The kernels of each order, the first being the one to beat.
const KERNELS: [&str; 2] = [
    "bm_6_4 bcm_6_4 psi_3_4 psi_4_4 psi_5_4 psi_6_4 psi_7_4 psi_8_4 psi_9_4",
    "bm_10_6 bcm_9_6 psi_5_6 psi_6_6 psi_7_6 psi_8_6 psi_9_6 psi_10_6 psi_11_6 opt_10_6 opt_11_6 opt_15_6",
];
const BASIC: [(&str, FlowKind); 2] =
    [("exact flows", FlowKind::Exact), ("first-order maps", FlowKind::Pair)];

/// The figure shows the paper's longest kernel of each order, beside the one to beat.
const DRAWN: [&str; 4] = ["bm_6_4", "psi_9_4", "bm_10_6", "psi_11_6"];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let samples: Vec<_> = (0..24).map(|seed| Traces::new(50, seed)).collect();
    let mut panels = Vec::new();
    for (basic, kind) in BASIC {
        // One set of matrices can favour any kernel, so each error is a mean over many.
        let error = |name: &str, cost| {
            let method = sweep::method(name);
            sweep::typical(samples.iter().map(|sample| sample.error(&method, kind, cost)))
        };
        for names in KERNELS {
            let names: Vec<_> = names.split(' ').collect();
            let errors: Vec<_> = progress(names.iter()).map(|name| error(name, 400.0)).collect();
            println!(
                "\n{basic}, s/h = 400: times as accurate as {}, over 24 sets of matrices",
                names[0]
            );
            for (name, error) in names.iter().zip(&errors) {
                println!("  {name:<10}{:>8.2}", errors[0] / error);
            }
        }
        let mut panel = Panel::new(
            &format!("The trace test with {basic}"),
            ("stages per unit of time", Log),
            ("relative error, mean of 24 sets", Log),
        );
        for name in DRAWN {
            let costs = sweep::geometric(100.0, 1_000.0, 4);
            panel.line(name, costs.into_iter().map(|cost| (cost, error(name, cost))));
        }
        panels.push(panel);
    }
    plot::save("traces", &panels)
}
