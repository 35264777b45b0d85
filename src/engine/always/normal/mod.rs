//! Normal forms: the markings at which a conflict-free part of a net, the *strategy*, comes to rest.
//!
//! Every other transition either *rejoins* the strategy, so that it never changes a normal form, or is independent of it.
//! Only those *external* ones are explored. That is a partial-order reduction which keeps every bottom component.

mod list;
mod net;
mod strategy;
mod tokens;

use list::{End, List};
pub use net::{PlainNet, Transition};
use rustc_hash::FxHashSet;
pub use strategy::{Recipe, Strategy};
pub use tokens::{Batch, Tokens};

use super::graph::Descent;
use super::search::{Search, one_of_each_conjunction};
use crate::Error;
use crate::engine::net::most_entries;
use crate::engine::{Delegate, Engine, Problem, Results};
use crate::ticks::{Counted, Ticker};
use crate::tuning::always::LAST_ALLOWANCE;

/// The engine of this module.
pub struct NormalForms(pub Delegate);

fn plain_net<'a>(problem: &'a Problem) -> Result<PlainNet<'a>, Error> {
    PlainNet::of(problem.model)
        .ok_or_else(|| Error::unsupported("the model is no Petri net with small constants"))
}

impl Engine for NormalForms {
    fn applies(&self, problem: &Problem) -> Result<(), Error> {
        problem.require_aims()?;
        plain_net(problem).map(drop)
    }

    /// No one strategy suits all nets, so several take turns, with growing allowances.
    fn run(&self, problem: &Problem, ticker: &Ticker, results: &Results) -> Counted {
        let net = &plain_net(problem)?;
        let mut search = Search::new(problem, self.0, ticker, results);
        let mut allowance = search.first_allowance();
        let last_allowance = LAST_ALLOWANCE.get().max(allowance);
        let mut examined = FxHashSet::default();
        let mut recipes = Recipe::all();
        while allowance <= last_allowance && search.has_open_aims()? {
            let recipe = recipes.next().unwrap_or_default();
            // A marking that no external transition changes is a bottom component. It may settle an aim at once.
            let mut suspects = Vec::new();
            let mut is_suspect = |sink: &_| {
                if examined.insert(Clone::clone(sink)) {
                    for &aim in &search.open {
                        if !search.meets(sink, aim.query)? {
                            suspects.push(aim);
                        }
                    }
                }
                Ok(!suspects.is_empty())
            };
            let listed = ticker.attempt(allowance, || {
                let mut list = List::new(Strategy::of(net, recipe, ticker)?, ticker)?;
                let end = list.explore(most_entries(problem.options), &mut is_suspect)?;
                Ok((list, end))
            })?;
            match listed {
                Some((list, End::Complete)) => return conclude(&mut search, &list),
                Some((list, End::Sink(node))) => {
                    let suspects = one_of_each_conjunction(suspects);
                    search.try_dead_end(&list.configuration(node), &suspects, allowance, || {
                        list.derivation(node)
                    })?;
                }
                None => {}
            }
            allowance += allowance / 3;
        }
        if search.open.is_empty() {
            return Ok(());
        }
        Err(Error::unsupported("there are too many normal forms to list").into())
    }
}

fn conclude(search: &mut Search, list: &List) -> Counted {
    search.ticker.tick(list.entries as u64)?;
    let descent = Descent::of(list.len(), &list.edges);
    let home = Vec::from_iter(descent.home.iter().map(|&node| list.configuration(node)));
    let derive = |position: usize| list.derivation(descent.home[position]);
    search.conclude_from(list.write(&descent), &home, derive)
}
