//! What a rule makes from an invariant of sets or pieces. This comes from the model, so a certificate can leave nothing out.

use bvass_certificate::{Piece, Rule};

use crate::core::context::{Checked, Context, Set, union, wide};
use crate::core::invariants::{Mosaic, Union};
use crate::core::pairs;
use crate::{Limit, Vector};

/// What `rule` makes from one set for each input: the sum of `bases`, plus any sum of `periods`.
pub struct Image<'a> {
    pub rule: &'a Rule,
    /// The numbers of the chosen sets.
    pub choice: Vec<usize>,
    /// The displacement, then the sets' bases.
    pub bases: Vec<&'a Vector>,
    /// The periods of all the sets, with repeats.
    pub periods: Vec<usize>,
}

impl<'a> Image<'a> {
    /// An image that still waits for its choice.
    fn new(rule: &'a Rule) -> Self {
        Image {
            rule,
            choice: Vec::new(),
            bases: Vec::new(),
            periods: Vec::new(),
        }
    }

    /// The image, with its bases added up.
    pub fn set(&self, context: &Context) -> Checked<Set> {
        let mut sum = Vector::default();
        for base in &self.bases {
            sum = context.plus(&sum, base)?;
        }
        Ok(Set {
            state: self.rule.output,
            base: sum,
            periods: union(self.periods.iter().copied()),
        })
    }

    /// Becomes the image for another choice. There can be millions, so the lists are reused.
    fn choose(
        &mut self,
        context: &Context,
        sets: &'a [Set],
        choice: impl IntoIterator<Item = usize>,
    ) -> Checked {
        self.choice.clear();
        self.bases.clear();
        self.periods.clear();
        self.bases.push(&self.rule.displacement);
        for number in choice {
            self.choice.push(number);
            self.bases.push(&sets[number].base);
            self.periods.extend_from_slice(&sets[number].periods);
        }
        context.spend(1 + wide(self.periods.len()))
    }
}

/// Visits images that together contain all that `rule` makes from `invariant`.
///
/// There is one for every choice of a set for each input, less those that [`pairs`] shows to be inside others.
/// An initial rule has one, of no sets.
pub fn images<'a>(
    context: &Context,
    rule: &'a Rule,
    invariant: &'a Union,
    mut visit: impl FnMut(&Image<'a>) -> Checked,
) -> Checked {
    let sets = &invariant.sets;
    let sets_of = |&state: &usize| invariant.by_state[state].as_slice();
    let candidates = Vec::from_iter(rule.inputs.iter().map(sets_of));
    if let [firsts, seconds] = candidates[..] {
        let mut image = Image::new(rule);
        let mut visit_pair = |pair| {
            image.choose(context, sets, pair)?;
            visit(&image)
        };
        if let Some(pairs) = pairs::lowest(context, sets, firsts, seconds)? {
            return pairs.into_iter().try_for_each(visit_pair);
        }
        if pairs::distinct(context, sets, firsts, seconds, &mut visit_pair)? {
            return Ok(());
        }
    }
    images_of(context, rule, sets, &candidates, visit)
}

/// Visits the image for every choice of one of `candidates` for each input. They are numbers of `sets`.
pub fn images_of<'a>(
    context: &Context,
    rule: &'a Rule,
    sets: &'a [Set],
    candidates: &[&[usize]],
    mut visit: impl FnMut(&Image<'a>) -> Checked,
) -> Checked {
    let mut image = Image::new(rule);
    for number in 0..count_choices(context, candidates)? {
        image.choose(context, sets, nth_choice(candidates, number))?;
        visit(&image)?;
    }
    Ok(())
}

/// Visits every choice of a piece for each input of `rule`: their numbers, and the pieces.
/// The choice for the first input changes fastest.
pub fn each_choice(
    context: &Context,
    rule: &Rule,
    invariant: &Mosaic,
    mut visit: impl FnMut(&[usize], &[&Piece]) -> Checked,
) -> Checked {
    let pieces_of = |&state: &usize| invariant.by_state[state].as_slice();
    let candidates = Vec::from_iter(rule.inputs.iter().map(pieces_of));
    for number in 0..count_choices(context, &candidates)? {
        let choice = Vec::from_iter(nth_choice(&candidates, number));
        let inputs = Vec::from_iter(choice.iter().map(|&piece| invariant.pieces[piece]));
        context.spend(1)?;
        visit(&choice, &inputs)?;
    }
    Ok(())
}

/// In how many ways one entry can be taken from each list. Listing them is charged in advance.
fn count_choices(context: &Context, lists: &[&[usize]]) -> Checked<usize> {
    let mut count: usize = 1;
    for list in lists {
        count = count.saturating_mul(list.len());
    }
    // The true count may be larger, and no choice may be left out.
    if count == usize::MAX {
        return Err(Limit::Work.into());
    }
    context.spend(wide(count.max(1)).saturating_mul(wide(lists.len())))?;
    Ok(count)
}

/// Each `number` below the count of choices is one choice, written with a digit for each list.
fn nth_choice(lists: &[&[usize]], mut number: usize) -> impl Iterator<Item = usize> {
    lists.iter().map(move |list| {
        let digit = number % list.len();
        number /= list.len();
        list[digit]
    })
}
