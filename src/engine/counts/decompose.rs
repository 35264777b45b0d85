//! Decompositions: how the rule counts of a derivation are shared among the inputs of its last rule.
//!
//! An integer program finds the shares for one solution, and [`Instance::project`] turns them into terms
//! that serve for a whole region around it.

use super::projection::{Instance, Quotients};
use super::space::{Space, at_terms};
use crate::math::Int;
use crate::math::forms::{self, Form, Values, dot};
use crate::math::polyhedra::Polyhedron;
use crate::proof::inequalities::Relaxation;
use crate::ticks::Counted;

/// A last rule, and for each input its rule counts, as terms in those of the whole and their quotients.
#[derive(Clone, PartialEq)]
pub struct Decomposition {
    pub rule: usize,
    pub shares: Vec<Vec<Form>>,
}

impl Decomposition {
    /// Input number `largest` takes all that the others leave. Their counts are further variables, after
    /// those of the whole. A rule with one input has none.
    pub fn general(space: &Space, rule: usize, largest: usize) -> Decomposition {
        let rules = space.rules();
        let inputs = space.model.rules()[rule].inputs.len();
        let variables = rules * inputs.max(1);
        let share = |block: usize| {
            let count = |counted| forms::variable(1 + block * rules + counted, variables);
            Vec::from_iter((0..rules).map(count))
        };
        let mut shares = Vec::from_iter((1..inputs).map(share));
        if inputs > 0 {
            let mut rest = share(0);
            rest[rule][0] = (-1).into();
            for (counted, term) in shares.iter().flat_map(|share| share.iter().enumerate()) {
                forms::subtract(&mut rest[counted], term);
            }
            shares.insert(largest, rest);
        }
        Decomposition { rule, shares }
    }
}

/// A decomposition by a branching rule that takes `counts` of `state` into `cells`, if there is one.
/// All its inputs but one are about as small as they can be. It may add to `quotients`.
pub fn search(
    space: &Space,
    cells: &[Polyhedron],
    (state, counts): (usize, &Values),
    quotients: &mut Quotients,
) -> Counted<Option<Decomposition>> {
    let mut best: Option<(usize, Instance)> = None;
    for (number, rule) in space.model.rules().iter().enumerate() {
        if rule.output != state || rule.inputs.len() < 2 || counts[number + 1].is_zero() {
            continue;
        }
        for choice in space.unordered_choices(number, cells)? {
            let inputs = Vec::from_iter(choice.iter().map(|&cell| &cells[cell]));
            for largest in (0..choice.len()).filter(|&i| !choice[..i].contains(&choice[i])) {
                let general = Decomposition::general(space, number, largest);
                let Some(found) = instance(space, general, &inputs, counts)? else {
                    break;
                };
                if best
                    .as_ref()
                    .is_none_or(|(_, best)| found.size() < best.size())
                {
                    best = Some((number, found));
                }
            }
        }
    }
    let Some((rule, instance)) = best else {
        return Ok(None);
    };
    let terms = instance.project(quotients, space.ticker)?;
    let shares = terms.chunks(space.rules()).map(<[Form]>::to_vec).collect();
    Ok(Some(Decomposition { rule, shares }))
}

/// Small values for the further variables of `general`, at which it takes `counts` into the cells `inputs`.
fn instance(
    space: &Space,
    general: Decomposition,
    inputs: &[&Polyhedron],
    counts: &Values,
) -> Counted<Option<Instance>> {
    let rules = space.rules();
    let further = rules * (inputs.len() - 1);
    let mut rows = Vec::new();
    for (input, share) in inputs.iter().zip(&general.shares) {
        rows.extend(at_terms(&input.rows(), share, rules + further));
    }
    space.ticker.tick((rows.len() * (rules + further)) as u64)?;
    let at_counts = |row: &Form| [&[dot(row, counts)], &row[rules + 1..]].concat();
    let mut program = Relaxation::new(rows.iter().map(at_counts), further, space.ticker);
    let size = [vec![Int::ZERO], vec![Int::ONE; further]].concat();
    Ok(program
        .low_solution(&size)?
        .solution()
        .map(|solution| Instance {
            parameters: rules,
            rows,
            terms: general.shares.concat(),
            values: [counts, &solution[1..]].concat(),
        }))
}
