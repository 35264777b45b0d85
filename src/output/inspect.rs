//! A certificate's contents, as they are. Nothing is checked, and without the model things go by number.

use bvass_certificate::text::escaped;
use bvass_certificate::{
    Argument, BigInt, Bound, Case, Certificate, Claim, Clauses, Firing, Home, Inference, Invariant,
    Lemma, Linear, Member, Move, NormalForm, Piece, Placement, Quotient, RankedPiece, Reason,
    Region, Residual, Stage, Step, Successor, Vector, Witnesses,
};
use serde_json::{Map, Value, json};

/// The fields of an entry that the text lists one row a line.
const INNER_TABLES: [&str; 13] = [
    "sets",
    "cases",
    "formulas",
    "pieces",
    "arguments",
    "stages",
    "residuals",
    "markings",
    "offsets",
    "terms",
    "clauses",
    "lemmas",
    "closure",
];

/// Every table of the certificate. A vector is an object from index to value.
pub fn to_json(certificate: &Certificate) -> Value {
    let mut tables = json!({
        "format_version": certificate.format_version(),
        "model_sha256": certificate.model.to_string(),
        "claims": list(&certificate.claims, claim),
        "periods": list(&certificate.periods, vector),
        "period_sets": certificate.period_sets,
        "members": list(&certificate.members, member),
        "steps": list(&certificate.steps, step),
        "invariants": list(&certificate.invariants, invariant),
    });
    if certificate.split {
        tables["split"] = json!(true);
    }
    if certificate.extended {
        tables["extended"] = json!(true);
    }
    if !certificate.homes.is_empty() {
        tables["homes"] = list(&certificate.homes, home);
    }
    tables
}

/// The same, with one numbered line for each entry.
pub fn to_text(certificate: &Certificate) -> String {
    let mut text =
        "This listing is not verified; bvass-check does that. States, rules and counters count from 0.\n".to_owned();
    fields(&to_json(certificate), "", &mut text);
    text
}

/// Writes the fields that are tables, one under the other, and the others one a line.
fn fields(object: &Value, indent: &str, text: &mut String) {
    for (key, value) in object.as_object().into_iter().flatten() {
        let Some(rows) = value.as_array() else {
            *text += &format!("{indent}{key}: {}\n", inline(value));
            continue;
        };
        *text += &format!("{indent}{key}: {}\n", rows.len());
        for (number, row) in rows.iter().enumerate() {
            let (tables, rest) = split_tables(row);
            *text += &format!("{indent}  {number}. {}\n", inline(&rest));
            fields(&tables, &format!("{indent}     "), text);
        }
    }
}

/// An object with the [`INNER_TABLES`] of `row`, and the row without them.
fn split_tables(row: &Value) -> (Value, Value) {
    let Value::Object(entries) = row.clone() else {
        return (Value::Object(Map::new()), row.clone());
    };
    let is_table = |(key, _): &(String, Value)| INNER_TABLES.contains(&key.as_str());
    let (tables, rest) = entries.into_iter().partition(is_table);
    (Value::Object(tables), Value::Object(rest))
}

/// `value` on one line. An object starts with its kind, if it has one.
fn inline(value: &Value) -> String {
    match value {
        Value::String(text) => escaped(text),
        Value::Array(entries) => format!(
            "[{}]",
            Vec::from_iter(entries.iter().map(inline)).join(", ")
        ),
        Value::Object(entries) => {
            let field = |(key, value): (&String, &Value)| match value {
                Value::String(text) if key == "query" || key == "quantity" => {
                    format!("{key} `{}`", escaped(text))
                }
                _ => format!("{key}: {}", inline(value)),
            };
            let others = entries.iter().filter(|(key, _)| *key != "kind");
            let fields = Vec::from_iter(others.map(field)).join(", ");
            entries.get("kind").map_or_else(
                || format!("({fields})"),
                |kind| format!("{} {fields}", inline(kind)),
            )
        }
        other => other.to_string(),
    }
}

fn list<T>(entries: &[T], show: impl Fn(&T) -> Value) -> Value {
    entries.iter().map(show).collect()
}

fn vector(vector: &Vector) -> Value {
    Value::Object(
        vector
            .entries()
            .iter()
            .map(|(index, value)| (index.to_string(), json!(value.to_string())))
            .collect(),
    )
}

fn linear(term: &Linear) -> Value {
    json!({"constant": term.constant.to_string(), "coefficients": vector(&term.coefficients)})
}

fn member(member: &Member) -> Value {
    json!({"set": member.set, "period": member.period, "sum": vector(&member.sum)})
}

fn region(region: &Region) -> Value {
    json!({"state": region.state, "base": vector(&region.base), "periods": region.periods})
}

fn piece(piece: &Piece) -> Value {
    json!({
        "state": piece.state,
        "base": vector(&piece.base),
        "generators": list(&piece.generators, vector),
        "constraints": list(&piece.constraints, linear),
    })
}

fn ranked_piece(ranked: &RankedPiece) -> Value {
    json!({
        "piece": piece(&ranked.piece),
        "rank": linear(&ranked.rank),
        "argument": argument(&ranked.argument),
    })
}

fn placement(placement: &Placement) -> Value {
    json!({"piece": placement.piece, "counts": list(&placement.counts, linear)})
}

fn argument(argument: &Argument) -> Value {
    json!({
        "quotients": list(&argument.quotients, quotient),
        "moves": list(&argument.moves, refutation_move),
    })
}

fn quotient(quotient: &Quotient) -> Value {
    json!({"dividend": linear(&quotient.dividend), "modulus": quotient.modulus.to_string()})
}

fn claim(claim: &Claim) -> Value {
    match claim {
        Claim::ExactSet { invariant, facts } => {
            json!({"kind": "exact-set", "invariant": invariant, "facts": facts})
        }
        Claim::Reachable { query, fact } => {
            json!({"kind": "reachable", "query": query.0, "fact": fact})
        }
        Claim::Unreachable {
            query,
            invariant,
            cases,
        } => {
            json!({"kind": "unreachable", "query": query.0, "invariant": invariant, "cases": list(cases, case)})
        }
        Claim::Maximum {
            quantity,
            value,
            fact,
            invariant,
            cases,
        } => json!({
            "kind": "maximum", "quantity": quantity.0, "value": value.to_string(),
            "fact": fact, "invariant": invariant, "cases": list(cases, case),
        }),
        Claim::Unbounded { quantity, fact } => {
            json!({"kind": "unbounded", "quantity": quantity.0, "fact": fact})
        }
        Claim::Finite { invariant } => json!({"kind": "finite", "invariant": invariant}),
        Claim::Infinite { fact } => json!({"kind": "infinite", "fact": fact}),
        Claim::ArguedUnreachable {
            query,
            invariant,
            arguments,
        } => json!({
            "kind": "argued-unreachable",
            "query": query.0,
            "invariant": invariant,
            "arguments": list(arguments, argument),
        }),
        Claim::ArguedMaximum {
            quantity,
            value,
            fact,
            invariant,
            arguments,
        } => json!({
            "kind": "argued-maximum",
            "quantity": quantity.0,
            "value": value.to_string(),
            "fact": fact,
            "invariant": invariant,
            "arguments": list(arguments, argument),
        }),
        Claim::ArguedFinite {
            invariant,
            bound,
            arguments,
        } => json!({
            "kind": "argued-finite",
            "invariant": invariant,
            "bound": bound.to_string(),
            "arguments": list(arguments, argument),
        }),
        Claim::AlwaysReachable { query, home, paths } => {
            json!({"kind": "always-reachable", "query": query.0, "home": home, "paths": paths})
        }
        Claim::RankedAlwaysReachable { query, stages } => {
            json!({"kind": "ranked-always-reachable", "query": query.0, "stages": list(stages, stage)})
        }
        Claim::NotAlwaysReachable {
            query,
            fact,
            future,
            witnesses: why,
        } => json!({
            "kind": "not-always-reachable",
            "query": query.0,
            "fact": fact,
            "future": invariant(future),
            "witnesses": witnesses(why),
        }),
        _ => json!({"kind": "unknown"}),
    }
}

fn home(home: &Home) -> Value {
    match home {
        Home::Listed { invariant, paths } => {
            json!({"kind": "listed", "invariant": invariant, "paths": paths})
        }
        Home::NormalForms(proof) => json!({
            "kind": "normal-forms",
            "state": proof.state,
            "strategy": proof.strategy,
            "residuals": list(&proof.residuals, residual),
            "markings": list(&proof.markings, normal_form),
        }),
        Home::Ranked {
            state,
            point,
            stages,
        } => {
            json!({"kind": "ranked", "state": state, "point": vector(point), "stages": list(stages, stage)})
        }
        _ => json!({"kind": "unknown"}),
    }
}

fn stage(stage: &Stage) -> Value {
    let stuck = stage.stuck.as_ref().map(|exclusion| {
        json!({"invariant": exclusion.invariant, "witnesses": witnesses(&exclusion.witnesses)})
    });
    json!({"state": stage.state, "rank": linear(&stage.rank), "runs": stage.runs, "finals": stage.finals, "stuck": stuck})
}

fn witnesses(witnesses: &Witnesses) -> Value {
    match witnesses {
        Witnesses::Cases(cases) => json!({"cases": list(cases, case)}),
        Witnesses::Arguments(arguments) => json!({"arguments": list(arguments, argument)}),
        _ => json!({"kind": "unknown"}),
    }
}

fn firing(firing: &Firing) -> Value {
    json!({"rule": firing.rule, "times": firing.times.to_string()})
}

fn residual(residual: &Residual) -> Value {
    json!({"before": list(&residual.before, firing), "after": list(&residual.after, firing)})
}

fn normal_form(normal: &NormalForm) -> Value {
    let successor =
        |next: &Successor| json!({"rule": next.rule, "firings": list(&next.firings, firing)});
    json!({"marking": vector(&normal.marking), "successors": list(&normal.successors, successor), "path": normal.path})
}

fn step(step: &Step) -> Value {
    match step {
        Step::Apply {
            rule,
            inputs,
            offset,
        } => {
            json!({"kind": "apply", "rule": rule, "inputs": inputs, "offset": vector(offset)})
        }
        Step::Edge { rule, open, others } => {
            json!({"kind": "edge", "rule": rule, "open": open, "others": others})
        }
        Step::Then { first, second } => json!({"kind": "then", "first": first, "second": second}),
        Step::Repeat { run, times } => {
            json!({"kind": "repeat", "run": run, "times": times.to_string()})
        }
        Step::Follow { set, run } => json!({"kind": "follow", "set": set, "run": run}),
        Step::Pump {
            set,
            run,
            offset,
            period,
        } => {
            json!({"kind": "pump", "set": set, "run": run, "offset": vector(offset), "period": period})
        }
        Step::Subset {
            set,
            offset,
            periods,
        } => {
            json!({"kind": "subset", "set": set, "offset": vector(offset), "periods": periods})
        }
        Step::Image { rule, inputs } => json!({"kind": "image", "rule": rule, "inputs": inputs}),
        Step::Iterate { piece, run } => json!({"kind": "iterate", "piece": piece, "run": run}),
        Step::Cover {
            piece: covered,
            from,
            argument: why,
        } => json!({
            "kind": "cover",
            "piece": piece(covered),
            "from": from,
            "argument": argument(why),
        }),
        Step::CoverSet {
            region: covered,
            from,
            argument: why,
        } => json!({
            "kind": "cover-set",
            "region": region(covered),
            "from": from,
            "argument": argument(why),
        }),
        Step::Induct(induction) => json!({
            "kind": "induct",
            "from": induction.from,
            "pieces": list(&induction.pieces, ranked_piece),
        }),
        Step::Select { induction, piece } => {
            json!({"kind": "select", "induction": induction, "piece": piece})
        }
        _ => json!({"kind": "unknown"}),
    }
}

fn invariant(invariant: &Invariant) -> Value {
    match invariant {
        Invariant::Sets { sets, cases } => {
            json!({"kind": "sets", "sets": list(sets, region), "cases": list(cases, case)})
        }
        Invariant::Formulas(formulas) => json!({"kind": "formulas", "formulas": formulas}),
        Invariant::Pieces { pieces, arguments } => json!({
            "kind": "pieces",
            "pieces": list(pieces, piece),
            "arguments": list(arguments, argument),
        }),
        Invariant::ArguedFormulas {
            formulas,
            arguments,
        } => json!({
            "kind": "argued-formulas",
            "formulas": formulas,
            "arguments": list(arguments, argument),
        }),
        Invariant::Clauses(invariant) => clauses(invariant),
        _ => json!({"kind": "unknown"}),
    }
}

fn clauses(invariant: &Clauses) -> Value {
    json!({
        "kind": "clauses",
        "offsets": list(&invariant.offsets, vector),
        "terms": list(&invariant.terms, vector),
        "clauses": list(&invariant.clauses, |clause| list(clause, bound)),
        "lemmas": list(&invariant.lemmas, lemma),
        "closure": invariant.closure,
    })
}

fn bound(bound: &Bound) -> Value {
    json!({"term": bound.term, "upper": bound.is_upper, "value": bound.value.to_string()})
}

fn lemma(lemma: &Lemma) -> Value {
    let inference = match &lemma.inference {
        Inference::Sum(multiples) => {
            json!({"kind": "sum", "multiples": list(multiples, |times| json!(times.to_string()))})
        }
        Inference::Propagation(hints) => json!({"kind": "propagation", "hints": hints}),
        Inference::Target(clause) => json!({"kind": "target", "clause": clause}),
        _ => json!({"kind": "unknown"}),
    };
    json!({"bounds": list(&lemma.bounds, bound), "inference": inference})
}

fn case(case: &Case) -> Value {
    let mut object = match &case.reason {
        Reason::Inside { of, offset } => {
            json!({"kind": "inside", "of": of, "offset": vector(offset)})
        }
        Reason::Peel { keep } => json!({"kind": "peel", "keep": keep}),
        Reason::Stride {
            period,
            times,
            multiple,
        } => {
            json!({"kind": "stride", "period": period, "times": times.to_string(), "multiple": multiple})
        }
        Reason::Skip { period, times } => {
            json!({"kind": "skip", "period": period, "times": times.to_string()})
        }
        Reason::Refute(moves) => json!({"kind": "refute", "moves": list(moves, refutation_move)}),
        _ => json!({"kind": "unknown"}),
    };
    object["region"] = region(&case.region);
    object
}

fn refutation_move(step: &Move) -> Value {
    match step {
        Move::Split(term) => json!({"kind": "split", "term": linear(term)}),
        Move::Cut(terms) => {
            let summand = |(times, term): &(BigInt, Linear)| json!({"times": times.to_string(), "term": linear(term)});
            json!({"kind": "cut", "terms": list(terms, summand)})
        }
        Move::Close => json!({"kind": "close"}),
        Move::Inside { piece, counts } => {
            json!({"kind": "inside", "piece": piece, "counts": list(counts, linear)})
        }
        Move::Derive { rule, inputs } => {
            json!({"kind": "derive", "rule": rule, "inputs": list(inputs, placement)})
        }
        Move::Lemma(proved) => json!({"kind": "lemma", "lemma": lemma(proved)}),
        _ => json!({"kind": "unknown"}),
    }
}
