//! Building a model in code.

use bvass_certificate::text::spelled;
use bvass_certificate::{BigInt, Model};

use crate::Error;

/// Builds a model rule by rule. Any text is a valid name.
///
/// ```
/// let model = bvass::ModelBuilder::new(["leaves", "inner"])
///     .rule(None, &[], "tree", [1, 0])
///     .rule(Some("join"), &["tree", "tree"], "tree", [0, 1])
///     .build()?;
/// assert_eq!(model.show_rule(&model.rules()[1]), "join: tree, tree -> tree (0, 1)");
/// # Ok::<(), bvass::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ModelBuilder {
    text: String,
}

impl ModelBuilder {
    /// A model with these counters and no rules yet.
    pub fn new(counters: impl IntoIterator<Item = impl AsRef<str>>) -> ModelBuilder {
        let counters = Vec::from_iter(counters.into_iter().map(|name| spelled(name.as_ref())));
        ModelBuilder {
            text: format!("counters {}\n", counters.join(", ")),
        }
    }

    /// Adds a rule, with one value of `displacement` for each counter.
    pub fn rule(
        &mut self,
        label: Option<&str>,
        inputs: &[&str],
        output: &str,
        displacement: impl IntoIterator<Item = impl Into<BigInt>>,
    ) -> &mut ModelBuilder {
        let label = label.map_or_else(String::new, |label| spelled(label) + ": ");
        let inputs = Vec::from_iter(inputs.iter().map(|name| spelled(name))).join(", ");
        let values = displacement.into_iter().map(Into::<BigInt>::into);
        let values = Vec::from_iter(values.map(|value| value.to_string())).join(", ");
        self.text += &format!("{label}{inputs} -> {} ({values})\n", spelled(output));
        self
    }

    /// The model. In an error, line 1 is the counters and each later line one rule.
    pub fn build(&self) -> Result<Model, Error> {
        crate::parse(&self.text)
    }
}
