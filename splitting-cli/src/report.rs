//! What a command prints, as text and as JSON.

use serde_json::{Map, Value, json};
use splitting_core::algebra::{Analysis, one_norm};
use splitting_core::{Class, Coefficient, Method};

/// The two forms of one result, built side by side so that they cannot disagree.
pub struct Report {
    pub text: String,
    pub json: Value,
    /// Makes the command fail, after the rest is printed.
    pub error: Option<String>,
}

impl Report {
    pub fn new() -> Self {
        Self { text: String::new(), json: Value::Object(Map::new()), error: None }
    }

    pub fn failure(error: &anyhow::Error) -> Self {
        let mut report = Self::new();
        report.fail(format!("{error:#}"));
        report
    }

    pub fn fail(&mut self, error: String) {
        self.json["error"] = json!(error);
        self.error = Some(error);
    }

    /// One line of the text, and one key of the JSON.
    pub fn field(&mut self, key: &str, value: impl Into<Value>) {
        let value = value.into();
        let shown = match &value {
            Value::String(text) => text.clone(),
            Value::Number(number) if number.is_f64() => {
                format!("{:.4}", number.as_f64().unwrap_or(f64::NAN))
            }
            other => other.to_string(),
        };
        self.text += &format!("{:<20}{shown}\n", key.replace('_', " "));
        self.json[key] = value;
    }

    /// [`efficiency`](Self::efficiency), as far as it means something for the method's class.
    pub fn class_and_efficiency(&mut self, method: &Method) {
        if let Class::NearIntegrable(orders) = method.class() {
            self.field("generalised_order", orders.to_vec());
        }
        // The effective error weighs all terms alike, which says nothing of a method for special flows.
        let order = if method.class() == Class::General { method.order() } else { 0 };
        self.efficiency(method.kernel(), method.processor(), order);
    }

    /// The 1-norms, and the effective errors of the two odd weights above `order`.
    pub fn efficiency(&mut self, kernel: &[Coefficient], processor: &[Coefficient], order: usize) {
        let first = order + 1;
        let weights = (first..=(first + 2).min(splitting_core::algebra::MAX_WEIGHT)).step_by(2);
        let analysis = Analysis::<f64>::new(kernel, first + 2);
        for weight in weights.filter(|_| order > 0) {
            self.field(&format!("effective_error_{weight}"), analysis.effective_error(weight));
        }
        self.field("kernel_norm", one_norm(kernel));
        if !processor.is_empty() {
            self.field("processor_maps", processor.len());
            self.field("processor_norm", one_norm(processor));
        }
    }

    /// The coefficients, as an attribute ready to paste.
    pub fn attribute(&mut self, method: &Method) {
        let list = |name: &str, coefficients: &[Coefficient]| {
            let lines: String =
                coefficients.iter().map(|c| format!("            {c},\n")).collect();
            if lines.is_empty() {
                lines
            } else {
                format!("        {name} = [\n{lines}        ],\n")
            }
        };
        let (order, flows) = match method.class() {
            Class::NearIntegrable(orders) => (format!("{orders:?}"), "a, b"),
            _ => (method.order().to_string(), "a, b, c"),
        };
        let attribute = format!(
            "#[processed_method(\n    custom(\n        order = {order},\n{}{}    ),\n    flows = [{flows}],\n)]",
            list("kernel", method.half_kernel()),
            list("processor", method.processor()),
        );
        self.text += &format!("\n{attribute}\n");
        self.json["attribute"] = json!(attribute);
        self.coefficients(method);
    }

    /// The coefficients, in the JSON only.
    pub fn coefficients(&mut self, method: &Method) {
        self.json["kernel"] = json!(strings(method.half_kernel()));
        self.json["processor"] = json!(strings(method.processor()));
    }
}

pub fn strings(coefficients: &[Coefficient]) -> Vec<String> {
    coefficients.iter().map(Coefficient::to_string).collect()
}
