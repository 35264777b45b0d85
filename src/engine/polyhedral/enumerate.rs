//! Polyhedra as lists of linear sets: about how long the list is, and the list itself if it is short.
//!
//! The periods of a polyhedron are its extreme rays. Its bases are the points from which no ray leads back.

use super::normal_form::NormalForm;
use super::search::Search;
use super::{cover, systems};
use crate::math::Int;
use crate::math::forms::{self, Form, Shadow, Values, dot};
use crate::math::polyhedra::{Offset, Polyhedron};
use crate::model::system::choices;
use crate::ticks::{Counted, Ticker};
use crate::tuning::lists::{ESTIMATE_ERROR, LIST_TICKS, SIZING_TICKS, UNKNOWN_SIZE};

/// Widths are measured in powers of two, up to this exponent.
const MOST_BITS: u32 = 24;

/// A linear set over the large counters.
pub struct PlainSet {
    pub state: usize,
    pub base: Offset,
    pub periods: Vec<Offset>,
}

impl PlainSet {
    /// It has a natural count for each period.
    pub fn polyhedron(&self) -> Polyhedron {
        let counts = self.periods.len();
        let form = |counter: usize| {
            let columns = std::iter::once(&self.base).chain(&self.periods);
            columns.map(|column| column[counter].clone()).collect()
        };
        Polyhedron {
            state: self.state,
            counts,
            point: (0..self.base.len()).map(form).collect(),
            constraints: (1..=counts)
                .map(|column| forms::variable(column, counts))
                .collect(),
        }
    }
}

/// About how many linear sets it takes to list the live polyhedra.
pub fn size(search: &Search) -> Counted<u64> {
    let mut total = 0_u64;
    for node in search.all_live() {
        let bases = search.ticker.attempt(SIZING_TICKS.get(), || {
            count_bases(search.normal_form(node), search.ticker)
        })?;
        total = total.saturating_add(bases.flatten().unwrap_or(UNKNOWN_SIZE.get()));
    }
    Ok(total)
}

/// Linear sets whose union is the live polyhedra, if `most` are enough. `size` is the estimate.
pub fn short_list(search: &Search, size: u64, most: usize) -> Counted<Option<Vec<PlainSet>>> {
    if size > ESTIMATE_ERROR.get() * most as u64 {
        return Ok(None);
    }
    let listed = search
        .ticker
        .attempt(LIST_TICKS.get(), || list(search, most))?;
    Ok(listed.flatten())
}

fn list(search: &Search, most: usize) -> Counted<Option<Vec<PlainSet>>> {
    let mut sets = Vec::new();
    for state in 0..search.system.states.len() {
        let mut listed: Vec<NormalForm> = Vec::new();
        for node in search.live(state) {
            let normal_form = search.normal_form(node);
            if normal_form.hidden() > 0 || normal_form.rank() > 2 {
                return Ok(None);
            }
            while let Some(counts) = cover::escape(
                &normal_form.polyhedron,
                &Vec::from_iter(&listed),
                search.ticker,
            )? {
                if sets.len() == most {
                    return Ok(None);
                }
                let set = set_through(normal_form, counts);
                listed.extend(
                    NormalForm::of(&set.polyhedron(), search.ticker)?
                        .map(|normalised| normalised.normal_form),
                );
                sets.push(set);
            }
        }
    }
    Ok(Some(sets))
}

/// A largest linear set inside `normal_form` that has the point at `counts`.
fn set_through(normal_form: &NormalForm, mut counts: Values) -> PlainSet {
    let polyhedron = &normal_form.polyhedron;
    let rows = polyhedron.rows();
    let rays = rays(&rows, polyhedron.counts);
    for ray in &rays {
        let bounding = rows.iter().filter(|row| dot(row, ray).is_positive());
        let room = bounding
            .map(|row| dot(row, &counts).div_floor(&dot(row, ray)))
            .min();
        forms::add(&mut counts, &-&room.unwrap_or_default(), ray);
    }
    PlainSet {
        state: polyhedron.state,
        base: polyhedron.at(&counts),
        periods: rays.iter().map(|ray| polyhedron.at(ray)).collect(),
    }
}

/// The shortest steps along the extreme rays of `rows`, for at most two counts. Each starts with a 0,
/// where the values of a point have their 1.
fn rays(rows: &[Form], counts: usize) -> Vec<Values> {
    let along = |row: &Form| match counts {
        2 => vec![Int::ZERO, row[2].clone(), -&row[1]],
        _ => forms::variable(counts, counts),
    };
    let mut rays = Vec::new();
    for row in rows.iter().filter(|row| !forms::is_constant(row)) {
        let forwards = forms::lowest_terms(along(row));
        for ray in [forms::negated(&forwards), forwards] {
            if !rays.contains(&ray) && rows.iter().all(|row| !dot(row, &ray).is_negative()) {
                rays.push(ray);
            }
        }
    }
    rays
}

/// About how many bases `normal_form` has. `None` if it is unbounded and of a rank above two.
fn count_bases(normal_form: &NormalForm, ticker: &Ticker) -> Counted<Option<u64>> {
    let rank = normal_form.rank();
    let mut rows = forms::tightest(normal_form.polyhedron.rows());
    for column in (rank + 1..=normal_form.polyhedron.counts).rev() {
        rows = forms::shadow(&rows, column, Shadow::Real, ticker)?;
    }
    rows.iter_mut().for_each(|row| row.truncate(rank + 1));
    if rank > 2 {
        return Ok(is_bounded(normal_form, ticker)?.then_some(count_points(rows, rank, ticker)?));
    }
    let rays = rays(&rows, rank);
    let bases = count_lowest(&rows, &rays, rank, ticker)?;
    let repeats = if rays.is_empty() {
        1
    } else {
        stride(normal_form)
    };
    Ok(Some(bases.saturating_mul(repeats)))
}

/// About how many solutions of `rows` there are from which none of `rays` leads back to another.
fn count_lowest(rows: &[Form], rays: &[Values], counts: usize, ticker: &Ticker) -> Counted<u64> {
    let blocking = |ray: &Values| {
        Vec::from_iter((0..rows.len()).filter(|&row| dot(&rows[row], ray).is_positive()))
    };
    let blockers = Vec::from_iter(rays.iter().map(blocking));
    let blockers = Vec::from_iter(blockers.iter().map(Vec::as_slice));
    let mut total = 0_u64;
    // Each choice has, for each ray, a row that a step back along it breaks.
    choices(&blockers, |choice| {
        let mut lowest = rows.to_vec();
        for (&row, ray) in choice.iter().zip(rays) {
            let after_step_back = forms::lowered(&rows[row], &dot(&rows[row], ray));
            lowest.push(forms::complement(&after_step_back));
        }
        total = total.saturating_add(count_points(lowest, counts, ticker)?);
        Ok(())
    })?;
    Ok(total)
}

/// The holes that an existential variable leaves repeat after about this many steps along a ray.
fn stride(normal_form: &NormalForm) -> u64 {
    let slopes = normal_form
        .polyhedron
        .constraints
        .iter()
        .flat_map(|row| &row[normal_form.rank() + 1..]);
    let steepest = slopes.map(Int::abs).max().unwrap_or(Int::ONE);
    steepest.to_usize().map_or(u64::MAX, |stride| stride as u64)
}

fn is_bounded(normal_form: &NormalForm, ticker: &Ticker) -> Counted<bool> {
    let mut less_the_sum = Form::new();
    for form in &normal_form.polyhedron.point {
        forms::subtract(&mut less_the_sum, form);
    }
    Ok(forms::lower_bound(&normal_form.polyhedron.rows(), &less_the_sum, ticker)?.is_some())
}

/// About how many solutions `rows` have: the product of each count's width, with the earlier counts
/// near their middles.
fn count_points(mut rows: Vec<Form>, counts: usize, ticker: &Ticker) -> Counted<u64> {
    let Some(mut inside) = systems::solution(&rows, counts, ticker)? else {
        return Ok(0);
    };
    let mut product = 1_u64;
    for column in 1..=counts {
        let count = forms::variable(column, counts);
        let upwards = forms::lowered(&count, &inside[column]);
        let downwards = forms::negated(&upwards);
        let below = reach(&rows, &downwards, ticker)?;
        let above = reach(&rows, &upwards, ticker)?;
        product = product.saturating_mul(1 + (below + above).unsigned_abs());

        let wider_side = if above > below { upwards } else { downwards };
        let halfway = Int::from((above - below).abs() / 2);
        let past_middle = forms::lowered(&wider_side, &halfway);
        inside = systems::solution_with(&rows, past_middle, ticker)?.unwrap_or(inside);
        let fixed = forms::lowered(&count, &inside[column]);
        rows.push(forms::negated(&fixed));
        rows.push(fixed);
    }
    Ok(product)
}

/// The largest power of two that `form` reaches on `rows`, or 0.
fn reach(rows: &[Form], form: &[Int], ticker: &Ticker) -> Counted<i64> {
    let mut reached = 0;
    let mut exponents = 0..MOST_BITS + 1;
    while !exponents.is_empty() {
        let middle = exponents.start.midpoint(exponents.end);
        let far = forms::raised(form, &(-1_i64 << middle).into());
        if systems::solution_with(rows, far, ticker)?.is_some() {
            reached = 1 << middle;
            exponents.start = middle + 1;
        } else {
            exponents.end = middle;
        }
    }
    Ok(reached)
}
