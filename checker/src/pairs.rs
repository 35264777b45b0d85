//! The images of a two-input rule in the plane, where millions of pairs can share a few lowest sums.

use indexmap::IndexMap;
use num_traits::ToPrimitive;

use crate::Vector;
use crate::context::{Checked, Context, Periods, Set, union, wide};

/// The shortcut applies when all values of both inputs' sets are natural and below this.
const SMALL: usize = 4096;

/// Sets with the same periods: the number of each, and its base.
type Groups<'a> = IndexMap<&'a Periods, Vec<(usize, [usize; 2])>>;

/// Pairs whose images contain the images of all pairs, or `None` if the shortcut does not apply.
///
/// An image is left out if another has the same periods, and a base that is equal or lower by one non-zero period.
pub fn lowest(
    context: &Context,
    sets: &[Set],
    inputs: [&[usize]; 2],
) -> Checked<Option<Vec<[usize; 2]>>> {
    context.spend(
        inputs
            .iter()
            .flat_map(|list| list.iter())
            .map(|&set| 1 + wide(sets[set].periods.len()))
            .sum(),
    )?;
    let [Some(firsts), Some(seconds)] = inputs.map(|list| groups(context, sets, list)) else {
        return Ok(None);
    };
    let mut by_periods: IndexMap<Periods, Vec<_>> = IndexMap::new();
    for (first, second) in firsts
        .iter()
        .flat_map(|first| seconds.iter().map(move |second| (first, second)))
    {
        context.hold(
            64 * wide(firsts.len() * seconds.len())
                .saturating_mul(1 + wide(first.0.len() + second.0.len()) / 8),
        )?;
        by_periods
            .entry(union(first.0.iter().chain(second.0.iter()).copied()))
            .or_default()
            .push((first.1, second.1));
    }
    let mut pairs = Vec::new();
    for (periods, products) in by_periods {
        let most = |group: &[(usize, [usize; 2])], i: usize| {
            group.iter().map(|set| set.1[i]).max().unwrap_or(0)
        };
        let [width, height] = [0, 1].map(|i| {
            products
                .iter()
                .map(|(a, b)| most(a, i) + most(b, i) + 1)
                .max()
                .unwrap_or(1)
        });
        context.spend(wide(width * height / 64))?;
        let (mut met, mut distinct) = (vec![false; width * height], Vec::new());
        for (&(first, a), seconds) in products
            .iter()
            .flat_map(|(firsts, seconds)| firsts.iter().map(move |it| (it, seconds)))
        {
            context.spend(wide(seconds.len()))?;
            context.hold(32 * wide(pairs.len() + distinct.len()))?;
            for &(second, b) in seconds.iter() {
                let (x, y) = (a[0] + b[0], a[1] + b[1]);
                if !std::mem::replace(&mut met[y * width + x], true) {
                    distinct.push((x, y, [first, second]));
                }
            }
        }
        let steps = Vec::from_iter(
            periods
                .iter()
                .filter_map(|&period| small(&context.certificate.periods[period])),
        );
        context.spend(wide(distinct.len()).saturating_mul(wide(steps.len())))?;
        let covered = |x: usize, y: usize| {
            steps.iter().any(|&[dx, dy]| {
                dx + dy > 0 && x >= dx && y >= dy && met[(y - dy) * width + x - dx]
            })
        };
        pairs.extend(
            distinct
                .into_iter()
                .filter(|&(x, y, _)| !covered(x, y))
                .map(|sum| sum.2),
        );
    }
    Ok(Some(pairs))
}

fn groups<'a>(context: &Context, sets: &'a [Set], numbers: &[usize]) -> Option<Groups<'a>> {
    let mut groups = Groups::new();
    for &number in numbers {
        groups
            .entry(&sets[number].periods)
            .or_default()
            .push((number, small(&sets[number].base)?));
    }
    let mut periods = groups.keys().flat_map(|periods| periods.iter());
    periods
        .all(|&period| small(&context.certificate.periods[period]).is_some())
        .then_some(groups)
}

fn small(vector: &Vector) -> Option<[usize; 2]> {
    let value = |counter| {
        vector
            .get(counter)
            .to_usize()
            .filter(|&value| value < SMALL)
    };
    vector
        .entries()
        .iter()
        .all(|entry| entry.0 < 2)
        .then_some([value(0)?, value(1)?])
}
