//! Names for the existential variables of conditions.

use std::collections::HashMap;

use bvass_certificate::Model;
use bvass_certificate::text::spelled;

use super::condition::Condition;

/// The name of each rule's count. No two are the same, and none is that of a counter.
pub struct Names<'a> {
    pub model: &'a Model,
    /// How many rules have each label.
    labels: HashMap<&'a str, usize>,
}

impl<'a> Names<'a> {
    pub fn new(model: &'a Model) -> Self {
        let mut labels = HashMap::new();
        for label in model
            .rules()
            .iter()
            .filter_map(|rule| rule.label.as_deref())
        {
            *labels.entry(label).or_default() += 1;
        }
        Names { model, labels }
    }

    /// The names of the variables that follow the counters in `condition`.
    pub fn of(&self, condition: &Condition) -> Vec<String> {
        if !condition.rules.is_empty() {
            let name = |&rule: &usize| {
                self.label(rule)
                    .map_or_else(|| self.numbered(rule), spelled)
            };
            return condition.rules.iter().map(name).collect();
        }
        let plain = (condition.hidden == 1).then(|| "k".to_owned());
        let numbered = (1_usize..).map(|number| format!("k{number}"));
        let names = plain.into_iter().chain(numbered);
        let free = names.filter(|name| self.model.counter(name).is_none());
        free.take(condition.hidden).collect()
    }

    /// A line that says which rule a count is of, unless its name is the rule's label.
    pub fn legend(&self, rule: usize) -> Option<String> {
        let text = self.model.show_rule(&self.model.rules()[rule]);
        let line = || format!("# {} counts the rule {text}\n", self.numbered(rule));
        self.label(rule).is_none().then(line)
    }

    /// The rule's label, if that names nothing else.
    fn label(&self, rule: usize) -> Option<&str> {
        let label = self.model.rules()[rule].label.as_deref()?;
        (self.labels[label] == 1 && self.model.counter(label).is_none()).then_some(label)
    }

    /// `n1` for the first rule, and so on.
    fn numbered(&self, rule: usize) -> String {
        let mut name = format!("n{}", rule + 1);
        while self.labels.contains_key(name.as_str()) || self.model.counter(&name).is_some() {
            name.push('_');
        }
        name
    }
}
