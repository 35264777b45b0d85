//! The table. A row is `NAME: type = default, least..=most`. All times are in ticks.

super::groups! {
    /// How engines share the virtual time.
    scheduler {
        /// An engine with a small share may run this many of its own ticks ahead of the pacemaker.
        LEAD: u64 = 131_072, 2_048..=1e9;
        /// An engine that has just posted a result has a full share for this long. Questions of one batch
        /// are often alike, so it may well answer more.
        BONUS_AFTER_RESULT: u64 = 2_000_000, 0..=1e9;
        /// How far back an engine looks when it asks which goals are answered. Looking back saves it
        /// from waiting for slower engines, and keeps the reply reproducible.
        LONGEST_LAG: u64 = 8_000_000, 0..=1e9;
    }

    /// When each engine starts, and its share. A slowdown of `n` is a share of `1 / n`.
    portfolio {
        /// Where the set is printed, best-first search runs alone for this long, since its sets are shorter.
        BITSET_START_FOR_SET: u64 = 150_000, 0..=1e9;
        /// It runs this much longer for each rule, since a large model is slow under any engine.
        BITSET_DELAY_PER_RULE_FOR_SET: u64 = 400, 0..=1e6;
        /// The same two values where only answers are printed.
        BITSET_START: u64 = 15_000, 0..=1e9;
        BITSET_DELAY_PER_RULE: u64 = 100, 0..=1e6;
        /// The slowdown of best-first search, once bitset saturation has started.
        BESIDE_BITSET_SLOWDOWN: u64 = 3, 1..=1e3;
        /// The paper's algorithm guarantees termination and seldom wins, so it runs in the background.
        BACKGROUND_START: u64 = 1_000_000, 0..=1e9;
        BACKGROUND_SLOWDOWN: u64 = 16, 1..=1e3;
        /// Most easy questions are answered by this time, on one thread. The other engines start then.
        SECOND_START: u64 = 50_000, 0..=1e9;
        /// The slowdown of directed search and of the state equation.
        SECOND_SLOWDOWN: u64 = 4, 1..=1e3;
        /// The polyhedral engine on small constants. They can still make large values, as by doubling.
        POLYHEDRAL_LATE_START: u64 = 2_000_000, 0..=1e9;
        POLYHEDRAL_LATE_SLOWDOWN: u64 = 8, 1..=1e3;
        /// z3 starts late, since what it finds depends on its version.
        HORN_START: u64 = 25_000_000, 0..=1e10;
        /// With two counters another engine is sure to end, so it starts later still.
        HORN_START_IN_PLANE: u64 = 80_000_000, 0..=1e10;
        /// For the exact set of a net, explicit-state search starts late. The others may find periods.
        EXPLICIT_START_FOR_SET: u64 = 500_000, 0..=1e9;
        /// A net with more counters than this is wide. Its exact set is seldom found, so the net engines lead.
        WIDE_NET_COUNTERS: usize = 8, 2..=1e6;
        /// On a wide net, all other engines start this many times later and are as much slower.
        WIDE_NET_SLOWDOWN: u64 = 8, 1..=1e3;
    }
}
