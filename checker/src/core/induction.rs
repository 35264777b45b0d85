//! Well-founded induction over the points of ranked pieces.

use bvass_certificate::{Piece, RankedPiece};

use crate::core::argument::is_safe;
use crate::core::context::{Checked, Context};
use crate::core::pieces;
use crate::core::placement::Hypothesis;

/// All configurations of `ranked` are safe, if those of `proved` are.
///
/// Otherwise some counts of a ranked piece give a configuration that is not. Their case rests on
/// another such configuration, whose rank is natural and lower. That cannot go on for ever.
pub fn check(context: &Context, proved: &[&Piece], ranked: &[RankedPiece]) -> Checked {
    let at = |number: usize| format!("piece {number}");
    // Any argument may use any of the pieces, so their shapes come first.
    for (number, each) in ranked.iter().enumerate() {
        well_formed(context, each).map_err(|failure| failure.at(at(number)))?;
    }
    let mut safe = proved.to_vec();
    safe.extend(ranked.iter().map(|each| &each.piece));
    for (number, each) in ranked.iter().enumerate() {
        let hypothesis = Hypothesis {
            rank: &each.rank,
            first: proved.len(),
            ranked,
        };
        context
            .briefly(|| {
                is_safe(
                    context,
                    &each.piece,
                    &safe,
                    Some(hypothesis),
                    &each.argument,
                )
            })
            .map_err(|failure| failure.at(at(number)))?;
    }
    Ok(())
}

/// The piece is well formed, and its rank is a term over its own counts.
fn well_formed(context: &Context, ranked: &RankedPiece) -> Checked {
    pieces::well_formed(context, &ranked.piece)?;
    pieces::in_scope(&ranked.rank, ranked.piece.generators.len())?;
    context.sized(ranked.rank.bits())
}
