//! The paper's trace test: every kernel on three random 50 × 50 matrices, with no processor.

use splitting_core::FlowKind;
use splitting_lab::plot::{self, Panel, Scale::Log};
use splitting_lab::traces::Traces;
use splitting_lab::{progress, sweep};

/// The kernels of each order, the first being the one to beat.
const KERNELS: [(f64, &str); 2] = [
    (4.0, "bm_6_4 bcm_6_4 psi_3_4 psi_4_4 psi_5_4 psi_6_4 psi_7_4 psi_8_4 psi_9_4"),
    (
        6.0,
        "bm_10_6 bcm_9_6 psi_5_6 psi_6_6 psi_7_6 psi_8_6 psi_9_6 psi_10_6 psi_11_6 opt_10_6 opt_11_6 opt_15_6",
    ),
];
const BASIC: [(&str, FlowKind); 2] =
    [("exact flows", FlowKind::Exact), ("first-order maps", FlowKind::Pair)];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let samples: Vec<_> = (0..24).map(|seed| Traces::new(50, seed)).collect();
    let mut panels = Vec::new();
    for (order, names) in KERNELS {
        let methods: Vec<_> = names.split(' ').map(sweep::method).collect();
        for (basic, kind) in BASIC {
            let mut panel = Panel::new(
                &format!("Order {order}, {basic}"),
                ("cost s/h", Log),
                ("relative error of the trace", Log),
            );
            let mut means = Vec::new();
            for method in progress(methods.iter()) {
                let costs = sweep::geometric(100.0, 1_000.0, 7);
                panel.line(
                    method.name(),
                    costs.into_iter().map(|cost| (cost, samples[0].error(method, kind, cost))),
                );
                // One set of matrices can favour any kernel, so the table averages over many.
                means.push(sweep::typical(
                    samples.iter().map(|sample| sample.error(method, kind, 400.0)),
                ));
            }
            panel.slope(-order);
            panels.push(panel);
            println!(
                "\n{basic}, s/h = 400: times as accurate as {}, over 24 sets of matrices",
                methods[0].name()
            );
            methods.iter().zip(&means).for_each(|(method, mean)| {
                println!("  {:<10}{:>8.2}", method.name(), means[0] / mean)
            });
        }
    }
    plot::save("traces", &panels)
}
