//! Caps on what an input may demand.

/// Caps on what an input may demand. Past one of them there is no verdict.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// Bytes in one file.
    pub file_bytes: u64,
    /// Operators and parentheses that are open at once in a formula.
    pub nesting: usize,
    /// Bits in one integer, written or computed.
    pub integer_bits: u64,
    /// Inputs of one rule.
    pub rule_inputs: usize,
    /// Work of one check, in machine words of arithmetic.
    pub work: u64,
    /// Bytes of facts that one check derives and keeps.
    pub fact_bytes: u64,
}

const MEBIBYTE: u64 = 1 << 20;

impl Default for Limits {
    fn default() -> Self {
        Limits {
            file_bytes: 128 * MEBIBYTE,
            nesting: 10_000,
            integer_bits: 65_536,
            rule_inputs: 1_000,
            work: 10_000_000_000,
            fact_bytes: 1024 * MEBIBYTE,
        }
    }
}
