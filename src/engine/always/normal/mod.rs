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
pub use strategy::{Recipe, Strategy};
pub use tokens::{Batch, Tokens};

use super::graph::Descent;
use super::search::{Search, one_of_each_conjunction};
use crate::Error;
use crate::engine::net::most_entries;
use crate::engine::{Delegate, Engine, Problem, Results};
use crate::ticks::{Counted, Ticker};
use crate::tuning::always::{LONGEST_TURN, STRATEGIES, STRATEGY_TICKS};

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

    /// No one strategy suits all nets, so the lists of several take turns. Each turn adds one, up to a few.
    fn run(&self, problem: &Problem, ticker: &Ticker, results: &Results) -> Counted {
        let net = &plain_net(problem)?;
        let mut search = Search::new(problem, self.0, ticker, results);
        let mut allowance = search.first_allowance();
        let mut recipes = Recipe::all().take(STRATEGIES.get());
        let mut lists: Vec<List> = Vec::new();
        while search.has_open_aims()? {
            match recipes.next() {
                Some(recipe) => lists.extend(new_list(net, recipe, &lists, ticker)?),
                None if lists.is_empty() => {
                    return Err(
                        Error::unsupported("there are too many normal forms to list").into(),
                    );
                }
                None => {}
            }
            let mut unfinished = Vec::new();
            for mut list in lists {
                match ticker.attempt(u64::MAX, || take_turn(&mut search, &mut list, allowance))? {
                    Some(End::Complete) => return conclude(&mut search, &list),
                    Some(_) => unfinished.push(list),
                    None => {}
                }
            }
            lists = unfinished;
            // The longest lists are dropped until the others fit the memory.
            lists.sort_by_key(|list| list.entries);
            while lists.iter().map(|list| list.entries).sum::<usize>()
                > most_entries(problem.options)
            {
                lists.pop();
            }
            allowance = (allowance + allowance / 4)
                .min(LONGEST_TURN.get())
                .max(allowance);
        }
        Ok(())
    }
}

/// The start of the list for `recipe`, unless one of `lists` has the same strategy, or it takes too long or overflows.
fn new_list<'a>(
    net: &'a PlainNet,
    recipe: Recipe,
    lists: &[List],
    ticker: &'a Ticker,
) -> Counted<Option<List<'a>>> {
    let start = || {
        let strategy = Strategy::of(net, recipe, ticker)?;
        let is_known = lists
            .iter()
            .any(|list| list.strategy.members().eq(strategy.members()));
        (!is_known).then(|| List::new(strategy, ticker)).transpose()
    };
    Ok(ticker.attempt(STRATEGY_TICKS.get(), start)?.flatten())
}

/// Explores `list` for about `allowance`. A sink is a bottom component, so it may refute an aim before the list is complete.
fn take_turn(search: &mut Search, list: &mut List, allowance: u64) -> Counted<End> {
    let until = search.ticker.ticks().saturating_add(allowance);
    loop {
        let end = list.explore(until)?;
        let End::Sink(node) = end else {
            return Ok(end);
        };
        let sink = list.configuration(node);
        let suspects = one_of_each_conjunction(search.unmet_at(&sink)?);
        search.try_dead_end(&sink, &suspects, allowance, || list.derivation(node))?;
        if search.open.is_empty() {
            return Ok(End::Paused);
        }
    }
}

/// Answers the open aims from a complete `list`, with one node of each bottom component as the home.
fn conclude(search: &mut Search, list: &List) -> Counted {
    search.ticker.tick(list.entries as u64)?;
    let descent = Descent::of(list.len(), &list.edges);
    let home = Vec::from_iter(descent.home.iter().map(|&node| list.configuration(node)));
    let derive = |position: usize| list.derivation(descent.home[position]);
    search.conclude_from(list.write(&descent), &home, derive)
}
