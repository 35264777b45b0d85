//! The obligations as Presburger formulas, each of which must be unsatisfiable.
//!
//! "x is outside `b + Per(P)`" speaks of all coefficients. Saying it of some only weakens a question,
//! so `unsat` is sound whichever are tried. The cases serve only to suggest them: no witness rule is trusted.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use bvass_certificate::{Case, Formula, Reason, smt_integer, smt_join};

use crate::context::{Checked, Context, Set, entry, wide};
use crate::obligations::{Goal, Shape, Task, images, parts, scope};
use crate::{BigInt, Vector};

/// A term for each counter that is not simply 0.
pub type Point = BTreeMap<usize, String>;

/// Periods, each with a term for how often it is taken. A period may come more than once.
type Counts = Vec<(usize, String)>;

/// Is there a configuration that meets `premise` and `outside`? The unknowns are `n0`, `n1`, ...
#[cfg_attr(not(feature = "z3"), expect(dead_code))]
pub struct Question {
    pub name: String,
    /// The rule that the question is about.
    pub rule: Option<usize>,
    pub unknowns: usize,
    pub premise: String,
    /// That the configuration is in none of the suggested safe sets.
    pub outside: String,
    /// The configuration, after those that it comes from.
    pub configurations: Vec<(usize, Point)>,
}

impl Question {
    pub fn formula(&self) -> String {
        all([self.premise.clone(), self.outside.clone()])
    }
}

pub fn all(conditions: impl IntoIterator<Item = String>) -> String {
    smt_join("and", "true", conditions)
}

pub fn declarations(unknowns: usize) -> String {
    (0..unknowns)
        .map(|i| format!("(declare-const n{i} Int)"))
        .collect()
}

pub fn script(context: &Context, tasks: &[Task]) -> Checked<String> {
    let mut script = format!(
        "; Obligations for the model with hash {}. Every answer must be unsat.\n\
         ; A question about a case shows that case safe, and later questions may rely on it.\n(set-logic ALL)\n",
        context.certificate.model
    );
    for task in tasks {
        script += &format!("; {}\n(push 1)\n{}", task.name, definitions(context, task));
        questions(context, task, &mut |question| {
            let (name, declared) = (
                format!("{}: {}", task.name, question.name),
                declarations(question.unknowns),
            );
            let text = format!(
                "(push 1){declared}\n(assert (! {} :named |{name}|))\n",
                question.formula()
            );
            script.extend([&text, "(check-sat)(pop 1)\n"]);
            context.keep_bytes(wide(text.len()))
        })?;
        script += "(pop 1)\n";
    }
    Ok(script)
}

/// The functions that the task's questions call: `target`, and `state0`, `state1`, ...
pub fn definitions(context: &Context, task: &Task) -> String {
    let define = |name: String, formula: &Formula| {
        let parameters = Vec::from_iter(
            mentioned(context, formula)
                .iter()
                .map(|i| format!("(x{i} Int)")),
        )
        .join(" ");
        format!(
            "(define-fun {name} ({parameters}) Bool {})\n",
            formula.to_smt()
        )
    };
    let mut text = String::new();
    if let Shape::Formulas(formulas) = task.shape {
        text.extend(
            formulas
                .iter()
                .enumerate()
                .map(|(state, formula)| define(format!("state{state}"), formula)),
        );
    }
    if let Goal::Misses(query, _) = &task.goal {
        text += &define("target".to_owned(), &query.formula);
    }
    text
}

pub fn questions(
    context: &Context,
    task: &Task,
    ask: &mut dyn FnMut(Question) -> Checked,
) -> Checked {
    let target = match &task.goal {
        Goal::Closed => None,
        Goal::Misses(query, _) => Some(mentioned(context, &query.formula)),
    };
    let mut writer = Writer {
        context,
        target,
        rule: None,
        ask,
    };
    match (task.shape, &task.goal) {
        (
            Shape::Sets {
                sets,
                by_state,
                cases,
            },
            Goal::Closed,
        ) => writer.closed_sets(sets, by_state, cases),
        (Shape::Sets { sets, by_state, .. }, Goal::Misses(query, cases)) => {
            let safe = writer.cases(&[], cases)?;
            scope(context, query)?
                .flat_map(|state| &by_state[state])
                .try_for_each(|&number| {
                    let set = &sets[number];
                    writer.ask(
                        format!("set {number}"),
                        set.state,
                        &[&set.base],
                        &set.periods,
                        |point, counts| {
                            if safe.contains(set) {
                                outside(context, point, set, counts)
                            } else {
                                Ok("true".to_owned())
                            }
                        },
                    )
                })
        }
        (Shape::Formulas(formulas), Goal::Closed) => writer.closed_formulas(formulas),
        (Shape::Formulas(formulas), Goal::Misses(query, _)) => {
            scope(context, query)?.try_for_each(|state| {
                let (point, inside) = writer.unknown_point(formulas, state, 0)?;
                let (premise, unknowns) = (all([inside, writer.meets_target(&point)]), point.len());
                let (name, outside) = (format!("state {state}"), "true".to_owned());
                (writer.ask)(Question {
                    name,
                    rule: None,
                    unknowns,
                    premise,
                    outside,
                    configurations: vec![(state, point)],
                })
            })
        }
    }
}

struct Writer<'a> {
    context: &'a Context<'a>,
    /// The counters that the target mentions, if there is a target.
    target: Option<BTreeSet<usize>>,
    /// The rule in hand.
    rule: Option<usize>,
    ask: &'a mut dyn FnMut(Question) -> Checked,
}

impl Writer<'_> {
    /// `x = a + the sets' points` and `x >= 0`, but `x` is not in the output's sets.
    fn closed_sets(&mut self, sets: &[Set], by_state: &[Vec<usize>], cases: &[Case]) -> Checked {
        let (context, safe) = (self.context, self.cases(sets, cases)?);
        let mut asked = HashSet::new();
        for (number, rule) in context.model.rules().iter().enumerate() {
            self.rule = Some(number);
            images(context, rule, sets, by_state, |image| {
                let name = || format!("rule {number} on sets {:?}", image.choice);
                // One counter disables most rules, and the same values recur: ask about those once.
                if let Some(counter) = context.blocked(&image.bases, &image.periods)? {
                    let periods = image
                        .periods
                        .iter()
                        .map(|&period| &context.certificate.periods[period]);
                    let values = image
                        .bases
                        .iter()
                        .copied()
                        .chain(periods)
                        .map(|vector| vector.get(counter).clone());
                    if !asked.insert((image.bases.len(), Vec::from_iter(values))) {
                        return Ok(());
                    }
                    context.keep_bytes(32 * wide(image.bases.len() + image.periods.len()))?;
                    return self.ask(
                        name(),
                        rule.output,
                        &image.bases,
                        &image.periods,
                        |point, _| Ok(format!("(>= {} 0)", value(point, counter))),
                    );
                }
                let set = image.set(context)?;
                self.ask(
                    name(),
                    rule.output,
                    &image.bases,
                    &image.periods,
                    |point, counts| match safe.get(&set) {
                        Some(known) => outside(context, point, known, counts),
                        None => outside_all(
                            context,
                            point,
                            by_state[rule.output].iter().map(|&number| &sets[number]),
                        ),
                    },
                )
            })?;
        }
        Ok(())
    }

    /// `x` is in the case's region, but in none of the earlier safe sets that its reason names.
    fn cases(&mut self, given: &[Set], cases: &[Case]) -> Checked<HashSet<Set>> {
        let context = self.context;
        let (mut list, mut safe) = (given.to_vec(), HashSet::from_iter(given.iter().cloned()));
        for (number, case) in cases.iter().enumerate() {
            let set = context.set(&case.region)?;
            let asked = self.ask(
                format!("case {number}"),
                set.state,
                &[&set.base],
                &set.periods,
                |point, counts| {
                    let mut covers = Vec::new();
                    match &case.reason {
                        Reason::Inside { of, offset } => {
                            let larger = entry(&list, "safe region", *of)?;
                            context.same_state(larger.state, set.state)?;
                            covers.push(outside(
                                context,
                                point,
                                larger,
                                &rewritten(context, counts, larger, offset),
                            )?);
                        }
                        Reason::Refute(_) => {}
                        reason => parts(context, &set, reason, |part, shift| {
                            if safe.contains(&part) {
                                covers.push(outside(
                                    context,
                                    point,
                                    &part,
                                    &shifted(counts, reason, shift),
                                )?);
                            }
                            Ok(())
                        })?,
                    }
                    Ok(all(covers))
                },
            );
            asked.map_err(|failure| failure.at(format!("case {number}")))?;
            list.push(set.clone());
            safe.insert(set);
        }
        Ok(safe)
    }

    /// Each input meets its formula and `x = a + the inputs >= 0`, but `x` fails the output's formula.
    fn closed_formulas(&mut self, formulas: &[Formula]) -> Checked {
        let dimension = self.context.model.counters().len();
        for (number, rule) in self.context.model.rules().iter().enumerate() {
            let (mut configurations, mut premise) = (Vec::new(), Vec::new());
            for (input, &state) in rule.inputs.iter().enumerate() {
                let (point, inside) = self.unknown_point(formulas, state, input * dimension)?;
                configurations.push((state, point));
                premise.push(inside);
            }
            let sum = |i| {
                let inputs = configurations.iter().map(|(_, point)| value(point, i));
                (
                    i,
                    smt_join(
                        "+",
                        "0",
                        inputs.chain([smt_integer(rule.displacement.get(i))]),
                    ),
                )
            };
            let point = Point::from_iter((0..dimension).map(sum));
            premise.push(natural(point.values()));
            let holds = call(
                &format!("state{}", rule.output),
                &mentioned(self.context, &formulas[rule.output]),
                &point,
            );
            configurations.push((rule.output, point));
            let (name, unknowns) = (format!("rule {number}"), rule.inputs.len() * dimension);
            (self.ask)(Question {
                name,
                rule: Some(number),
                unknowns,
                premise: all(premise),
                outside: format!("(not {holds})"),
                configurations,
            })?;
        }
        Ok(())
    }

    /// Asks for a configuration of the sum of `bases` and `Per(periods)` that meets the target and `outside`.
    fn ask(
        &mut self,
        name: String,
        state: usize,
        bases: &[&Vector],
        periods: &[usize],
        outside: impl FnOnce(&Point, &Counts) -> Checked<String>,
    ) -> Checked {
        let counts = Counts::from_iter(
            periods
                .iter()
                .enumerate()
                .map(|(i, &period)| (period, format!("n{i}"))),
        );
        let point = point(self.context, bases, &counts)?;
        let natural = natural(counts.iter().map(|count| &count.1).chain(point.values()));
        let (premise, outside) = (
            all([natural, self.meets_target(&point)]),
            outside(&point, &counts)?,
        );
        (self.ask)(Question {
            name,
            rule: self.rule,
            unknowns: periods.len(),
            premise,
            outside,
            configurations: vec![(state, point)],
        })
    }

    /// A point made of the unknowns from `first` on, and the condition that it is in the invariant.
    fn unknown_point(
        &self,
        formulas: &[Formula],
        state: usize,
        first: usize,
    ) -> Checked<(Point, String)> {
        let point = Point::from_iter(
            (0..self.context.model.counters().len()).map(|i| (i, format!("n{}", first + i))),
        );
        self.context.keep_bytes(wide(point.len()))?;
        let holds = call(
            &format!("state{state}"),
            &mentioned(self.context, &formulas[state]),
            &point,
        );
        let inside = all([natural(point.values()), holds]);
        Ok((point, inside))
    }

    fn meets_target(&self, point: &Point) -> String {
        self.target.as_ref().map_or_else(
            || "true".to_owned(),
            |counters| call("target", counters, point),
        )
    }
}

/// `point` is not the point of `set` with these counts. Counts of other periods are left out.
fn outside(context: &Context, point: &Point, set: &Set, counts: &Counts) -> Checked<String> {
    let mut terms: BTreeMap<usize, Vec<String>> = BTreeMap::new();
    for (period, term) in counts
        .iter()
        .filter(|count| set.periods.binary_search(&count.0).is_ok())
    {
        terms.entry(*period).or_default().push(term.clone());
    }
    let counts = Counts::from_iter(
        terms
            .into_iter()
            .map(|(period, terms)| (period, smt_join("+", "0", terms))),
    );
    Ok(format!("(not {})", is_point(context, point, set, &counts)?))
}

/// `point` is in none of `sets`, whatever the counts. This needs no suggestions.
pub fn outside_all<'a>(
    context: &Context,
    point: &Point,
    sets: impl Iterator<Item = &'a Set>,
) -> Checked<String> {
    let outside = |set: &Set| {
        let counts = Counts::from_iter(
            set.periods
                .iter()
                .map(|&period| (period, format!("c{period}"))),
        );
        let (inside, bound) = (
            is_point(context, point, set, &counts)?,
            counts.iter().map(|c| format!("({} Int)", c.1)),
        );
        let bound = String::from_iter(bound);
        Ok(if bound.is_empty() {
            format!("(not {inside})")
        } else {
            format!("(not (exists ({bound}) {inside}))")
        })
    };
    sets.map(outside).collect::<Checked<Vec<_>>>().map(all)
}

/// The counts are at least 0, and lead from the base of `set` to `point`.
fn is_point(context: &Context, point: &Point, set: &Set, counts: &Counts) -> Checked<String> {
    let other = self::point(context, &[&set.base], counts)?;
    let counters = BTreeSet::from_iter(point.keys().chain(other.keys()));
    let equal = counters
        .into_iter()
        .map(|&i| format!("(= {} {})", value(point, i), value(&other, i)));
    let text = all(equal.chain([natural(counts.iter().map(|count| &count.1))]));
    context.spend(wide(text.len()))?;
    Ok(text)
}

fn point(context: &Context, bases: &[&Vector], counts: &Counts) -> Checked<Point> {
    let mut terms: BTreeMap<usize, Vec<String>> = BTreeMap::new();
    let mut add = |counter: usize, term: String| {
        context
            .spend(wide(term.len()))
            .map(|()| terms.entry(counter).or_default().push(term))
    };
    for (counter, constant) in bases.iter().flat_map(|base| base.entries()) {
        add(*counter, smt_integer(constant))?;
    }
    for (period, count) in counts {
        for (counter, factor) in context.period(*period)?.entries() {
            add(*counter, format!("(* {} {count})", smt_integer(factor)))?;
        }
    }
    Ok(terms
        .into_iter()
        .map(|(counter, terms)| (counter, smt_join("+", "0", terms)))
        .collect())
}

/// Suggests counts in `larger`, for a region that starts at `offset` in it.
fn rewritten(context: &Context, counts: &Counts, larger: &Set, offset: &Vector) -> Counts {
    let mut suggested = Counts::from_iter(
        offset
            .entries()
            .iter()
            .map(|(period, n)| (*period, smt_integer(n))),
    );
    let members = context.members(&larger.periods);
    for (period, count) in counts {
        match members.and_then(|sums| sums.get(period)) {
            Some(sum) => suggested.extend(
                sum.entries()
                    .iter()
                    .map(|(p, n)| (*p, format!("(* {n} {count})"))),
            ),
            None => suggested.push((*period, count.clone())),
        }
    }
    suggested
}

/// Suggests counts in a part whose base has moved by `shift`.
fn shifted(counts: &Counts, reason: &Reason, shift: Option<(usize, BigInt)>) -> Counts {
    let suggest = |(period, count): &(usize, String)| match (&shift, reason) {
        (
            Some((moved, _)),
            Reason::Stride {
                times, multiple, ..
            },
        ) if moved == period => (*multiple, format!("(div {count} {times})")),
        (Some((moved, times)), _) if moved == period => (*period, format!("(- {count} {times})")),
        _ => (*period, count.clone()),
    };
    counts.iter().map(suggest).collect()
}

fn natural<'a>(terms: impl Iterator<Item = &'a String>) -> String {
    all(terms.map(|term| format!("(>= {term} 0)")))
}

fn value(point: &Point, counter: usize) -> String {
    point.get(&counter).map_or("0", String::as_str).to_owned()
}

fn mentioned(context: &Context, formula: &Formula) -> BTreeSet<usize> {
    let terms = formula
        .atoms()
        .chain(formula.remainders().map(|remainder| &remainder.0));
    let variables = terms
        .flat_map(|term| term.coefficients.entries())
        .map(|entry| entry.0);
    variables
        .filter(|&variable| variable < context.model.counters().len())
        .collect()
}

fn call(function: &str, counters: &BTreeSet<usize>, point: &Point) -> String {
    let arguments = Vec::from_iter(counters.iter().map(|&counter| value(point, counter))).join(" ");
    if counters.is_empty() {
        function.to_owned()
    } else {
        format!("({function} {arguments})")
    }
}
