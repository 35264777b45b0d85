//! Time and priorities, which are harmless only if any enabled transition may still be the next to fire.
//!
//! That is so if all transitions have one priority, and either all fire at once or all after an
//! exponential delay. Where the two kinds mix, those that fire at once go first.

use super::labels::{self, Label, not_plain, refusal};
use super::notes::notes;
use crate::frontend::net::source::{Parsed, is_number};
use crate::frontend::net::xml::{Document, Element};

/// The labels of a transition that are read here, or that only a simulation looks at.
pub const LABELS: [&str; 9] = [
    "delay",
    "distribution",
    "firingMode",
    "infiniteServer",
    "priority",
    "rate",
    "timed",
    "value",
    "weight",
];

/// What decides whether one enabled transition goes before another.
#[derive(Default)]
struct Rank<'a> {
    is_delayed: bool,
    /// Those that are not their tool's default.
    priorities: Vec<&'a str>,
}

/// Refuses the `transitions` of `net` unless none of them goes before another.
pub fn refuse_unsupported(document: &Document, net: &Element, transitions: &[&Element]) -> Parsed {
    let reader = Reader { document, net };
    let Some((&first, others)) = transitions.split_first() else {
        return Ok(());
    };
    let expected = reader.rank(first)?;
    for &other in others {
        let rank = reader.rank(other)?;
        let difference = if rank.is_delayed != expected.is_delayed {
            "the priority of immediate transitions over timed ones"
        } else if rank.priorities != expected.priorities {
            "a difference in priority"
        } else {
            continue;
        };
        let [first_id, other_id] = [first, other].map(|node| node.attribute("id").unwrap_or(""));
        let what = format!("{difference} (`{first_id}` and `{other_id}`)");
        return Err(not_plain(document, other, &what));
    }
    Ok(())
}

struct Reader<'a> {
    document: &'a Document<'a>,
    net: &'a Element<'a>,
}

impl<'a> Reader<'a> {
    fn rank(&self, transition: &'a Element<'a>) -> Parsed<Rank<'a>> {
        self.vet_interval(transition)?;
        self.vet_tapaal(transition)?;
        let mut rank = Rank::default();
        if let Some(timed) = labels::one(self.document, transition, "timed")? {
            rank.is_delayed = timed.is("true");
            self.demand(rank.is_delayed || timed.is("false"), timed, "time")?;
        }
        if let Some(rate) = labels::one(self.document, transition, "rate")? {
            self.vet_rate(rate)?;
        }
        if let Some(priority) = labels::one(self.document, transition, "priority")? {
            // TAPAAL writes an attribute, and PIPE a child.
            let is_attribute = transition.attribute("priority").is_some();
            let default = if is_attribute { "0" } else { "1" };
            self.add_priority(&mut rank, priority, default)?;
        }
        for note in notes(self.document, transition) {
            let label = note.label;
            match (note.tool, label.name) {
                ("StochasticPetriNet", "distributionType") => {
                    rank.is_delayed = label.is("exponential");
                    self.demand(rank.is_delayed || label.is("immediate"), label, "time")?;
                }
                ("StochasticPetriNet", "weight") => self.vet_rate(label)?,
                _ if note.is_priority() => self.add_priority(&mut rank, label, "0")?,
                _ => {}
            }
        }
        Ok(rank)
    }

    fn add_priority(&self, rank: &mut Rank<'a>, label: Label<'a>, default: &str) -> Parsed {
        self.demand(is_number(label.value), label, "a priority")?;
        if label.value != default {
            rank.priorities.push(label.value);
        }
        Ok(())
    }

    /// Tina's `delay` must be the interval from 0 without end.
    fn vet_interval(&self, transition: &Element) -> Parsed {
        let document = self.document;
        if let Some(delay) = Label::attributes(transition).find(|label| label.name == "delay") {
            return Err(refusal(document, transition, delay));
        }
        let Some(delay) = document.child(transition, "delay")? else {
            return Ok(());
        };
        let is_unrestricted = document.child(delay, "interval")?.is_some_and(|interval| {
            let ends = document.children(interval).map(|end| end.text.trim());
            interval.attribute("closure") == Some("closed-open") && ends.eq(["0", "infty"])
        });
        if is_unrestricted {
            Ok(())
        } else {
            Err(refusal(document, delay, Label::of(document, delay)))
        }
    }

    /// TAPAAL gives every transition of a net without time the constant delay 1 and the weight 1.
    fn vet_tapaal(&self, transition: &Element) -> Parsed {
        if let Some(distribution) = labels::one(self.document, transition, "distribution")? {
            self.demand(distribution.is("constant"), distribution, "time")?;
        }
        for (name, feature) in [("value", "time"), ("weight", "a priority")] {
            if let Some(label) = labels::one(self.document, transition, name)? {
                self.demand(label.value.parse() == Ok(1.0), label, feature)?;
            }
        }
        Ok(())
    }

    /// At a rate of 0 a transition never fires. PIPE's rate may be the name of a `definition`.
    fn vet_rate(&self, rate: Label) -> Parsed {
        let is_positive = |text: &str| text.parse().is_ok_and(|x: f64| x > 0.0 && x.is_finite());
        let is_defined_positive = || {
            let mut definitions = self.document.children(self.net);
            definitions.any(|definition| {
                definition.attribute("name") == Some(rate.value)
                    && definition.attribute("expression").is_some_and(is_positive)
            })
        };
        let holds = is_positive(rate.value) || is_defined_positive();
        self.demand(holds, rate, "a rate that may be 0")
    }

    /// Refuses `label`, which stands for `feature`, unless its value `is_harmless`.
    fn demand(&self, is_harmless: bool, label: Label, feature: &str) -> Parsed {
        if is_harmless {
            return Ok(());
        }
        let what = format!("`{}` at `{:.40}` ({feature})", label.name, label.value);
        Err(not_plain(self.document, label.holder, &what))
    }
}
