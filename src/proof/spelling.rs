//! Claims in the words in which they were asked.

use bvass_certificate::{Certificate, Claim, Text};

/// Gives each claim its entry of `spellings`, if it has one. That is the same query in the extended language.
pub fn respell<'a>(
    certificate: &mut Certificate,
    spellings: impl IntoIterator<Item = &'a Option<Text>>,
) {
    for (claim, spelling) in certificate.claims.iter_mut().zip(spellings) {
        if let Some(spelling) = spelling
            && let Claim::Reachable { query, .. }
            | Claim::Unreachable { query, .. }
            | Claim::ArguedUnreachable { query, .. }
            | Claim::AlwaysReachable { query, .. }
            | Claim::RankedAlwaysReachable { query, .. }
            | Claim::NotAlwaysReachable { query, .. } = claim
        {
            query.clone_from(spelling);
            certificate.extended = true;
        }
    }
}
