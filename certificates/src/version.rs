//! Which version of the format has each kind of entry.
//!
//! Every match here names all its variants, so a new kind does not compile until it has a version.
#![deny(clippy::wildcard_enum_match_arm)]

use crate::{Argument, Case, Certificate, Claim, Invariant, Move, RankedPiece, Reason, Step};

/// The newest version of the certificate format. This release reads every version from 1 to this.
pub const FORMAT_VERSION: u32 = 3;

impl Certificate {
    /// The oldest version of the format that has all of this certificate's kinds of entry.
    pub fn format_version(&self) -> u32 {
        let Certificate {
            model: _,
            claims,
            periods: _,
            period_sets: _,
            members: _,
            steps,
            invariants,
            split,
            extended,
            homes,
        } = self;
        let of_tables = [newest(claims), newest(steps), newest(invariants)];
        let has_later_fields = *split || *extended || !homes.is_empty();
        let oldest = if has_later_fields { 3 } else { 1 };
        of_tables.into_iter().fold(oldest, u32::max)
    }
}

trait Versioned {
    /// The oldest version of the format that can hold this.
    fn version(&self) -> u32;
}

fn newest(entries: &[impl Versioned]) -> u32 {
    entries.iter().map(Versioned::version).fold(1, u32::max)
}

/// The version of an entry that came with format 2, and has these arguments.
fn argued(arguments: &[Argument]) -> u32 {
    newest(arguments).max(2)
}

impl Versioned for Claim {
    fn version(&self) -> u32 {
        match self {
            Claim::ExactSet { .. }
            | Claim::Reachable { .. }
            | Claim::Unbounded { .. }
            | Claim::Finite { .. }
            | Claim::Infinite { .. } => 1,
            Claim::Unreachable { cases, .. } | Claim::Maximum { cases, .. } => newest(cases),
            Claim::ArguedUnreachable { arguments, .. }
            | Claim::ArguedMaximum { arguments, .. }
            | Claim::ArguedFinite { arguments, .. } => argued(arguments),
            Claim::AlwaysReachable { .. }
            | Claim::RankedAlwaysReachable { .. }
            | Claim::NotAlwaysReachable { .. } => 3,
        }
    }
}

impl Versioned for Step {
    fn version(&self) -> u32 {
        match self {
            Step::Apply { .. }
            | Step::Edge { .. }
            | Step::Then { .. }
            | Step::Repeat { .. }
            | Step::Follow { .. }
            | Step::Pump { .. }
            | Step::Subset { .. } => 1,
            Step::Image { .. } | Step::Iterate { .. } => 2,
            Step::Cover { argument, .. } | Step::CoverSet { argument, .. } => argument.version(),
            Step::Induct(induction) => newest(&induction.pieces).max(3),
            Step::Select { .. } => 3,
        }
    }
}

impl Versioned for Invariant {
    fn version(&self) -> u32 {
        match self {
            Invariant::Formulas(_) => 1,
            Invariant::Sets { cases, .. } => newest(cases),
            Invariant::Pieces { arguments, .. } | Invariant::ArguedFormulas { arguments, .. } => {
                argued(arguments)
            }
            Invariant::Clauses(_) => 3,
        }
    }
}

impl Versioned for Case {
    fn version(&self) -> u32 {
        match &self.reason {
            Reason::Inside { .. }
            | Reason::Peel { .. }
            | Reason::Stride { .. }
            | Reason::Skip { .. } => 1,
            Reason::Refute(moves) => newest(moves),
        }
    }
}

impl Versioned for Argument {
    fn version(&self) -> u32 {
        newest(&self.moves).max(2)
    }
}

impl Versioned for RankedPiece {
    fn version(&self) -> u32 {
        self.argument.version().max(3)
    }
}

impl Versioned for Move {
    fn version(&self) -> u32 {
        match self {
            Move::Split(_) | Move::Cut(_) | Move::Close => 1,
            Move::Inside { .. } => 2,
            Move::Derive { .. } | Move::Lemma(_) => 3,
        }
    }
}
