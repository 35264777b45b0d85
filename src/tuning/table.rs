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
        /// Bitset saturation wins seldom with large constants, or where it has to fold the model first.
        BITSET_LATE_START: u64 = 1_000_000, 0..=1e9;
        BITSET_LATE_SLOWDOWN: u64 = 4, 1..=1e3;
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
        /// The engine for rule counts starts then too. It solves most models where the lists grow too long.
        COUNTS_LATE_SLOWDOWN: u64 = 3, 1..=1e3;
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
        /// That factor grows by one for so many counters, since the other engines then seldom answer and their
        /// ticks take longer.
        COUNTERS_PER_SLOWDOWN: usize = 4, 1..=1e9;
        /// The net engines are this much slower where another engine is sure to end: on a grammar, or if
        /// simplification leaves two counters.
        SPARE_NET_SLOWDOWN: u64 = 8, 1..=1e3;
        /// On a grammar with more than two counters, `parikh` runs alone for this long for each rule.
        PARIKH_LEAD_PER_RULE: u64 = 400, 0..=1e6;
        /// A maximum that is open by now is put to the other engines as queries.
        PROBE_START: u64 = 500_000, 0..=1e10;
    }

    /// Taking the goals of one engine in rounds, and certifying their answers.
    goals {
        /// What each goal gets in the first round: a fraction of a second.
        FIRST_ALLOWANCE: u64 = 4_000_000, 1..=1e10;
        /// Each round allows this many times more. A goal is started over, so a large factor wastes less.
        GROWTH: u64 = 8, 2..=1e3;
        /// Evidence of this many entries in all is checked in a fraction of a second, so even after a limit.
        SMALL_EVIDENCE: usize = 100_000, 0..=1e9;
    }

    /// Asking the reachable queries of a batch again, each by itself, for shorter derivations.
    alone {
        /// The virtual time for one query, and for all of them together.
        HORIZON: u64 = 2_000_000, 0..=1e9;
        ALLOWANCE: u64 = 8_000_000, 0..=1e10;
        /// What starting the engines on one query counts as, and how much more for each rule.
        START_UP: u64 = 50_000, 1..=1e9;
        TICKS_PER_RULE: u64 = 200, 0..=1e6;
        /// A larger certificate takes too long to write again.
        MOST_CERTIFICATE_BYTES: usize = 4_000_000, 0..=1e9;
    }

    /// Whether a query is always reachable.
    always {
        /// The first allowance for one list, and for the queries about one configuration.
        FIRST_ALLOWANCE: u64 = 100_000, 1..=1e9;
        /// It is this much more for each counter, rule and arc, so that a large net needs no more rounds.
        ALLOWANCE_PER_ARC: u64 = 40, 0..=1e4;
        /// So many strategies are tried for the normal forms of a net.
        STRATEGIES: usize = 8, 1..=1e3;
        /// The time for building one strategy, and running it to rest from the initial marking. After that it
        /// is dropped.
        STRATEGY_TICKS: u64 = 50_000_000, 1e5..=1e11;
        /// Their lists take turns that grow to this length. After each round, those that do not fit the memory
        /// are dropped.
        LONGEST_TURN: u64 = 2_000_000, 1e4..=1e9;
        /// A search for ranks may take this many allowances, since it asks two queries for each run.
        QUERIES_FOR_RANKS: u64 = 32, 1..=1e4;
        /// A state with more final runs than this is taken to need infinitely many.
        MOST_FINAL_RUNS: usize = 48, 0..=1e4;
        /// For soundness: the ticks for each transition, in the second search for markings that enable the transitions.
        COVERAGE_TICKS: u64 = 200, 0..=1e6;
        /// And the ticks for finding what goes wrong after a marking that cannot complete, and again for
        /// shortening that run.
        DIAGNOSIS_TICKS: u64 = 1_000_000, 0..=1e9;
    }

    /// The state equation of a grammar, with column generation.
    parikh {
        /// With more counters that rules lower, the model is left to the net engines.
        MOST_LOWERED_COUNTERS: usize = 8, 0..=1e3;
        /// A case is left open once its program has this many variables, since each pivot costs their square.
        MOST_CHOSEN_RULES: usize = 400, 1..=1e4;
        /// Where a program has only fractional or disconnected solutions, it gains this many rules, then twice as many.
        FIRST_NEW_RULES: usize = 4, 1..=1e3;
        /// A program is solved this often with cuts for connectivity, before the grammar is restricted.
        MOST_CUTS: usize = 8, 1..=1e4;
        /// The restrictions of the grammar that are tried for one case.
        MOST_RESTRICTIONS: usize = 32, 0..=1e3;
        /// A restriction is given up once it has this many rules and no solution. Another is more likely to help.
        MOST_RULES_IN_RESTRICTION: usize = 16, 1..=1e4;
        /// The search for an integer solution of one program.
        PROGRAM_TICKS: u64 = 2_000_000, 1e3..=1e10;
    }

    /// Maxima without the exact set.
    coverability {
        /// A cycle that can be taken fewer times than this is left to the plain search.
        SHORTEST_JUMP: u64 = 8, 2..=1e3;
        /// The virtual time of each query about a maximum, in the first round.
        FIRST_PROBE_TICKS: u64 = 150_000, 1e3..=1e9;
        /// Each round allows this many times more.
        PROBE_GROWTH: u64 = 4, 2..=1e3;
    }

    /// Folding a model: counters with few values become part of the state.
    fold {
        /// A model is solved as it is written, and so in the older formats, if no rule has more inputs than this.
        /// On random models, splitting starts to win at five inputs.
        MOST_UNSPLIT_INPUTS: usize = 4, 2..=8;
        /// Once too many counters are unbounded, the search for more goes on this long, so that the error can name
        /// them.
        NAMING_TICKS: u64 = 200_000, 0..=1e9;
        /// Every new Karp-Miller node, or tree of `parikh`, is compared with so many ancestors. That finds
        /// short cycles, and keeps deep graphs cheap.
        NEAR_ANCESTORS: usize = 8, 1..=1e3;
        /// For the polyhedral engine, a counter that gets larger than this stays a counter.
        LARGEST_FOLDED_VALUE: u32 = 128, 1..=1e6;
        /// With more folded states than this, the counter with the largest values stays one too.
        MOST_STATES: usize = 2_000, 1..=1e7;
        /// At most so many counters may stay. Two that vary freely seldom determine more than a few others.
        MOST_COUNTERS: usize = 8, 2..=64;
    }

    /// Sets of the plane, as best-first search and the paper's algorithm keep them.
    planar {
        /// Splits spent on showing that several nodes together contain a set. Past that, keeping the set is
        /// cheaper.
        COVER_SPLITS: usize = 100, 0..=1e6;
        /// The same for the image of a rule. It is more, since a failure there brings dropped nodes back.
        CLOSING_SPLITS: usize = 1_600, 0..=1e6;
        /// A period is peeled off only if this many of it lead into a single node, since each costs a split.
        PEEL_REACH: i64 = 32, 1..=1e4;
        /// With more periods than this, a vector is looked for among them before any sums are listed.
        MANY_GENERATORS: usize = 24, 1..=1e6;
        /// The Apéry set is listed in full only for a point that is this many of the longest period away.
        FAR_MULTIPLE: i64 = 64, 1..=1e6;
        /// One pump adds at most so many periods. The least few usually make the later ones redundant.
        PERIODS_PER_PUMP: usize = 4, 1..=1e3;
    }

    /// Best-first search with acceleration.
    best_first {
        /// The first pause comes early, while a restart loses little. Each interval is half as long again as the
        /// last.
        FIRST_PAUSE: u64 = 2_000, 2..=1e9;
        /// It gives up on a component that makes more different lists of periods than this. They would fill the memory.
        MOST_PERIOD_LISTS: usize = 4_000, 1..=1e9;
        /// So many more are allowed for each rule of the component, since each self-loop makes some.
        PERIOD_LISTS_PER_RULE: usize = 4, 0..=1e3;
        /// It also gives up when so many candidates wait. A branching rule makes one of each pair of nodes.
        MOST_CANDIDATES: usize = 1_000_000, 1..=1e9;
        /// Within this time even a finished component is restarted with new cycles, which gives a shorter answer.
        CHEAP_TICKS: u64 = 300_000, 0..=1e9;
        /// A new node is compared at once with the older ones in groups up to this size. The rest wait for the end.
        EAGER_GROUP: usize = 16, 0..=1e6;
        /// How many ancestors a node may visit, on average. A constant keeps the work linear on a long ring of
        /// states.
        ANCESTORS_PER_NODE: isize = 64, 2..=1e6;
        /// Cycles that a node takes from its ancestors. Farther ones are mostly sums of the nearest.
        CYCLES_PER_NODE: usize = 4, 1..=1e3;
        /// The time for pumping one node. Stopping early only loses periods.
        PUMP_TICKS: u64 = 200_000, 100..=1e9;
        /// A longer cycle is kept only at the state where it was found, since all its rotations take quadratic
        /// space.
        LONGEST_ROTATED: usize = 256, 1..=1e6;
        /// The time for finding the self-loops that are sums of others. After that, all become periods.
        LOOP_THINNING_TICKS: u64 = 100_000, 0..=1e9;
    }

    /// Bitset saturation. A period *spares* a set if it makes that set redundant.
    bitset {
        /// Pairs of bases are added up to this sum at first. It grows by a quarter whenever all below it are done.
        FIRST_HORIZON: i32 = 16, 4..=1e4;
        /// The time of the first pause. Each later one comes half as late again.
        FIRST_PAUSE: u64 = 400, 10..=1e9;
        /// It comes this much later for each state of the component.
        PAUSE_DELAY_PER_STATE: u64 = 100, 0..=1e6;
        /// An attempt is nearing its end if the last third of its time made less than this share of its sets.
        SLOWING_SHARE: f64 = 0.15, 0..=1;
        /// A finished component is redone only while each attempt shrinks its certificate to this share.
        SHRINKING_SHARE: f64 = 0.8, 0.01..=0.99;
        /// A base that is too large for the checker's shortcut for pairs counts as this many others there.
        LARGE_BASE_COST: f64 = 200.0, 1..=1e6;
        /// Cycles are looked for among the ancestors of one set in four, but of at least this many.
        FEWEST_WALKS: usize = 16, 1..=1e4;
        /// And of at most this many.
        MOST_WALKS: usize = 128, 1..=1e6;
        /// Candidate periods are ranked by how many sets they spare, first in a sample of this size.
        FIRST_SAMPLE: usize = 24, 1..=1e6;
        /// So many of the best are ranked again.
        FIRST_KEPT: usize = 48, 1..=1e6;
        /// The size of the second sample.
        SAMPLE: usize = 256, 1..=1e6;
        /// So many candidates are left after that.
        KEPT: usize = 16, 1..=1e6;
        /// At one pause, so many candidates are followed through all sets, to see which would inherit them.
        TRIALS: usize = 6, 1..=1e3;
        /// At one pause, at most so many are chosen.
        CHOICES: usize = 2, 1..=1e3;
        /// The share of the newest sets that a first period must spare.
        FIRST_SHARE: f64 = 0.04, 0..=1;
        /// That share rises by this much with each period that the sets have already.
        SHARE_PER_PERIOD: f64 = 0.015, 0..=1;
        /// It rises no further than this. A finished attempt is redone for a period that spares this share of all
        /// sets.
        HIGH_SHARE: f64 = 0.3, 0..=1;
        /// The share for an attempt that is nearing its end, since a restart would mostly repeat it.
        LATE_SHARE: f64 = 0.5, 0..=1;
        /// That applies only with more sets than this. With fewer, a restart is cheap.
        FEWEST_FOR_LATE: usize = 300, 0..=1e9;
        /// Each set that would not inherit a period counts this much against it, since that makes two kinds of one.
        SPLIT_SHARE: f64 = 0.5, 0..=1;
        /// A base with a counter this high is *far*. It is near the limit of the checker's shortcut for pairs.
        FAR: i32 = 3000, 1..=1e6;
        /// With this many far sets, a period is judged on those alone.
        FEWEST_FAR: usize = 4, 1..=1e6;
        /// It must then spare this share of them.
        FAR_SHARE: f64 = 0.1, 0..=1;
        /// A period that widens the cone need not spare anything, if this share of the sets inherits it.
        COMMON_SHARE: f64 = 0.9, 0..=1;
        /// Such periods are looked for once there are this many sets.
        FEWEST_FOR_RAYS: usize = 50, 1..=1e6;
        /// So many cycles that lower a counter are combined with other periods, to get a period on an axis.
        FALLING_CYCLES: usize = 64, 1..=1e4;
        /// All rounds of such a cycle together lower the counter by less than this.
        DEEPEST_FALL: usize = 1024, 1..=4096;
        /// A further period on an axis must be at most this share of the shortest one there.
        SHORTENING: f64 = 0.6, 0..=1;
    }

    /// The search for Z-polyhedra. Its effort grows with the rounds.
    polyhedral {
        /// With constants of at most this many bits, lists of linear sets are nearly always found sooner.
        SMALL_BITS: u64 = 8, 0..=1e3;
        /// Beside other engines it gives up after this time, and leaves them the machine.
        ALLOWANCE: u64 = 300_000_000, 0..=1e12;
        /// The same where more than two counters vary freely. A failure to fold is reported only after that.
        ALLOWANCE_ABOVE_RANK_TWO: u64 = 3_000_000, 0..=1e12;
        /// Passes of the unary rules before the branching ones get a turn. Finished polyhedra make fewer sums than
        /// their stages.
        PASSES: usize = 6, 1..=1e3;
        /// A branching rule adds this many polyhedra in the first round, and one more in each later one.
        SUMS: usize = 4, 1..=1e3;
        /// The time for simplifying one polyhedron in the first round. What takes longer is put off, and often gets
        /// covered.
        ABSORB_TICKS: u64 = 200_000, 1_000..=1e9;
        /// It gives up after this many rounds in a row without a new polyhedron.
        FRUITLESS_ROUNDS: u32 = 8, 1..=16;
        /// An existential variable is kept if eliminating it could leave more splinters than this.
        MOST_SPLINTERS: i64 = 48, 0..=1e4;
        /// Of a polyhedron that keeps several existential variables, so many faces are tried instead.
        MOST_FACES: usize = 4, 0..=1e3;
        /// The time for testing a guess at a larger polyhedron. Doing without it only costs one polyhedron more.
        GUESS_TICKS: u64 = 30_000, 0..=1e9;
        /// The constraints of a polyhedron are relaxed by at most so many lattice lines in all.
        MOST_LINES: usize = 16, 0..=1e3;
        /// The time for finding one corner. Any other point would do, only less well.
        CORNER_TICKS: u64 = 20_000, 0..=1e9;
        /// A cycle that moves further is *long*. Long cycles leave holes that short ones often fill, so they are
        /// tried later.
        SHORT_DISPLACEMENT: i64 = 64, 1..=1e9;
        /// Paths that each search for cycles may visit, for each unit of effort.
        PATHS: usize = 400, 1..=1e6;
        /// So many short and so many long elementary cycles are kept, for each unit of effort.
        ELEMENTARY_CYCLES: usize = 8, 1..=1e3;
        /// How often a new polyhedron goes through its cycles before the rules are applied to it.
        LAPS: usize = 3, 1..=1e3;
        /// The effort grows by one unit after this many rounds.
        ROUNDS_PER_EFFORT: usize = 3, 1..=1e3;
        /// The time for telling whether a cycle leads anywhere new.
        TRIAL_TICKS: u64 = 200_000, 0..=1e9;
        /// Long cycles that are iterated in one round. Each makes all later inclusion tests dearer.
        LONG_CYCLES: usize = 6, 0..=1e3;
        /// They start from this many of the broadest polyhedra of a state.
        LONG_CYCLE_STARTS: usize = 4, 1..=1e3;
        /// Short cycles that are tried on the result of a long one, where that has too many holes.
        FILLERS: usize = 4, 0..=1e3;
        /// The time for one query on one new polyhedron. A harder query waits for the whole set.
        QUERY_TICKS: u64 = 50_000, 0..=1e9;
    }

    /// Choosing between pieces and a list of linear sets. Pieces are delayed, so that a list can win.
    lists {
        /// Up to this many linear sets are written in place of the pieces that they make up.
        SHORT_LIST: usize = 32, 0..=1e4;
        /// Such a list is in format 2, so it is delayed by this multiple of the time that it took, up to `SHORT_DELAY`.
        SHORT_LIST_DELAY: u64 = 4, 0..=1e3;
        /// A list of more linear sets takes gigabytes to find, so nothing waits for it.
        LISTABLE: u64 = 4_000_000, 0..=1e9;
        /// The delay for each linear set that a list would have.
        DELAY_PER_SET: u64 = 200, 0..=1e6;
        /// The delay besides, for the sets that a search finds and drops again.
        SHORT_DELAY: u64 = 10_000_000, 0..=1e12;
        /// The same where a list is likely to be found, or where nothing else will do.
        LONG_DELAY: u64 = 400_000_000, 0..=1e12;
        /// Where the shortest form is wanted, a certificate of up to this many bytes is not delayed.
        SHORT_CERTIFICATE: usize = 2_048, 0..=1e9;
        /// A longer one is delayed by this much, times the square root of its further bytes. The root keeps the
        /// wait for a list of megabytes near the time that it took.
        DELAY_PER_ROOT_BYTE: u64 = 50_000, 0..=1e7;
        /// Answers to questions are the same in either format, so they are delayed less: by at least this.
        LEAST_CLAIM_DELAY: u64 = 1_000_000, 0..=1e12;
        /// And by at most this.
        MOST_CLAIM_DELAY: u64 = 20_000_000, 0..=1e12;
        /// The time for estimating how many linear sets one piece makes.
        SIZING_TICKS: u64 = 100_000, 0..=1e9;
        /// The number that is assumed if that time runs out.
        UNKNOWN_SIZE: u64 = 100_000, 0..=1e9;
        /// An estimate may be too large by this factor.
        ESTIMATE_ERROR: u64 = 8, 1..=1e3;
        /// The time for making a short list.
        LIST_TICKS: u64 = 1_000_000, 0..=1e9;
    }

    /// Directed search, and the state equation over the integers.
    directed {
        /// The time for one query before the next has its turn.
        TURN: u64 = 20_000, 1..=1e9;
        /// The longest loop that is repeated. Every expansion looks this far back.
        LONGEST_LOOP: usize = 16, 1..=1e3;
        /// How many loops are repeated from one configuration.
        LOOPS: usize = 4, 1..=1e3;
        /// How many atoms of the target suggest a number of rounds for a loop.
        AIMS: usize = 8, 0..=1e3;
        /// With more periods than this in the state equation, eliminating them is hopeless.
        MOST_EQUATION_PERIODS: usize = 200, 0..=1e6;
    }

    /// z3's solver for Horn clauses.
    horn {
        /// z3's resource limit for the first try at a query: enough for those that it finds easy.
        FIRST_RESOURCES: u32 = 250_000, 1..=1e9;
        /// Each later try has this many times more, so that starting over wastes little.
        GROWTH: u32 = 4, 2..=1e3;
    }

    /// Random walks on a net.
    walks {
        /// The time between two looks at what the other engines have answered.
        TURN: u64 = 200_000, 1..=1e9;
        /// The unit of the lengths of walks, which follow Luby's sequence.
        SHORT_WALK: usize = 128, 2..=1e6;
        /// A heuristic compares at most this many enabled transitions.
        WINDOW: usize = 24, 1..=1e6;
        /// Half the walks always follow their heuristic. A quarter pick a random transition this often in 256.
        LOW_NOISE: u8 = 8, 0..=255;
        /// The last quarter do so this often.
        HIGH_NOISE: u8 = 64, 0..=255;
        /// A quarter of the walks repeat their last transition this often in 256, if it is still enabled.
        INERTIA: u8 = 250, 0..=255;
        /// A walk may be this many firings further along its planned path, since random choices also advance it.
        LOOKAHEAD: usize = 16, 1..=1e3;
        /// A conjunction with more queries than this gets a tour, whose firing sequences share their prefixes.
        FEW_TARGETS: usize = 64, 1..=1e9;
        /// A tour shortens a stretch that has more firings than this for each target that it meets.
        FIRINGS_PER_TARGET: usize = 16, 0..=1e6;
        /// A walk that meets a target counts for this many times less, when kinds of walks share the time.
        SUCCESS_DISCOUNT: u64 = 8, 1..=1e3;
        /// Outside a tour, walks follow relaxed plans only once the others have had this long.
        RELAXED_START: u64 = 2_000_000, 0..=1e9;
        /// The others then get this many ticks for each of theirs.
        RELAXED_SLOWDOWN: u64 = 2, 1..=1e3;
        /// Such a walk ends after so many plans that are no cheaper than its best.
        PATIENCE: usize = 4, 0..=1e6;
        /// A walk uses a branching rule with one of so many fixed configurations for each other input.
        SIDE_INPUTS: usize = 4, 1..=1e3;
        /// The time for finding those configurations.
        SIDE_INPUT_TICKS: u64 = 20_000, 0..=1e9;
        /// And this much more for each transition.
        SIDE_INPUT_TICKS_PER_TRANSITION: u64 = 200, 0..=1e6;
    }

    /// Maxima and finiteness of a net.
    bounds {
        /// The time for the first round of walks. Each round has twice as much.
        FIRST_WALKS: u64 = 50_000, 1..=1e9;
        /// So many walks try to fire each solution of the state equation.
        WALKS_PER_SOLUTION: usize = 2, 0..=1e3;
        /// From each start, a pump is looked for in as many firings as came before, and this many more.
        PUMP_SLACK: usize = 64, 1..=1e6;
    }

    /// Explicit-state search.
    explicit {
        /// The time between two looks at what the other engines have answered.
        TURN: u64 = 500_000, 1..=1e9;
        /// It gives up at so many marked places in all. A longer certificate would come near the limit on files.
        MOST_ENTRIES: usize = 16_000_000, 0..=1e9;
        /// A finished list waits at most this long for an invariant of clauses, which z3 checks far more quickly.
        LONGEST_WAIT: u64 = 8_000_000, 0..=1e10;
    }

    /// The structural reduction of nets.
    reduction {
        /// An engine moves to a reduced net that has at most this share of the arcs. It loses what it has learnt.
        WORTHWHILE: f64 = 0.7, 0.0..=0.99;
        /// Walks first try a reduction after so many ticks for each arc, and again whenever their time has doubled.
        TICKS_PER_ARC: u64 = 32, 0..=1e6;
    }

    /// Linear invariants of a net, and firing the solutions of its state equation.
    linear {
        /// The least time for each query in the first round.
        LEAST_ALLOWANCE: u64 = 500_000, 1..=1e9;
        /// Each round allows this many times more. The inequalities are kept, so little is done twice.
        GROWTH: u64 = 4, 2..=1e3;
        /// So many solutions are tried for one query. Each is the cheapest under other random costs.
        SOLUTIONS: usize = 6, 1..=1e3;
        /// So many walks try to fire each.
        WALKS_PER_SOLUTION: usize = 16, 1..=1e3;
        /// A solution with more firings is fired in bulk. Walks give shorter derivations of the others.
        FEW_FIRINGS: u64 = 2_000, 0..=1e9;
        /// So many orders of the transitions are tried in bulk.
        ORDERS: usize = 8, 1..=1e3;
        /// An order is given up after this many different rounds.
        MOST_ROUNDS: usize = 64, 1..=1e4;
        /// The depth of branching on a fractional number of tokens.
        DEEPEST_SPLIT: usize = 12, 0..=64;
        /// So many small traps are grown inside the largest one.
        SMALL_TRAPS: usize = 4, 1..=1e3;
        /// Of a clause of the target, so many open literals are compared.
        ALTERNATIVES: usize = 64, 1..=1e6;
        /// A transition that no known marking enables gets this long to be shown dead.
        GUARD_TICKS: u64 = 200_000, 0..=1e9;
        /// In the backward search, calls of the state equation that refute nothing get one tick in so many.
        EQUATION_SLOWDOWN: u64 = 3, 1..=1e3;
        /// The time for the walks that give that search its samples: at first for each transition, and later
        /// for each refuted conjecture.
        SAMPLING_TICKS: u64 = 200, 0..=1e6;
        /// Of those walks, one marking in so many is kept.
        SAMPLE_SPACING: usize = 4, 1..=1e4;
        /// A proof waits for others to share its invariant, for at most so many times as long as its check takes.
        PATIENCE: u64 = 8, 0..=1e6;
        /// The prover starts anew once its facts, cubes and samples have this many entries, of some 20 bytes each.
        MOST_ENTRIES: usize = 30_000_000, 1e4..=1e10;
        /// The time for finding the arguments of an invariant, if format 2 is demanded.
        FORMAT_2_TICKS: u64 = 200_000_000, 0..=1e10;
    }

    /// The Omega test, and the proofs that rest on it.
    omega {
        /// The most inequalities that eliminating one variable may make. Their number can square each time.
        MOST_ROWS: usize = 100_000, 1_000..=1e8;
        /// If an elimination may leave more splinters than this, branch and bound takes over.
        FEW_SPLINTERS: i64 = 256, 1..=1e6;
        /// The same if an elimination makes more inequalities than this.
        FEW_ROWS: usize = 200, 1..=1e8;
        /// It does so only with up to so many variables, since its basis is dense.
        MOST_SIMPLEX_VARIABLES: usize = 64, 0..=1e3;
        /// From this many parallel atoms on, their cases are found by bisection.
        LONG_LADDER: usize = 8, 2..=1e6;
        /// If each variable of an inequality has this many atoms, the solver first gets only the latest ones
        /// to be useful.
        CROWDED: usize = 128, 1..=1e6;
        /// How many atoms those are.
        RECENT_ATOMS: usize = 12, 0..=1e3;
        /// After this time an invariant of formulas is left to z3. Longer proofs are slower to check than z3 is.
        INVARIANT_TICKS: u64 = 30_000_000, 0..=1e12;
    }

    /// The engine that works on rule counts.
    counts {
        /// The most rules of a model. Each is a variable of every integer program.
        MOST_RULES: usize = 24, 1..=1e3;
        /// Beside other engines it gives up after this time, and leaves them the machine.
        ALLOWANCE: u64 = 1_000_000_000, 0..=1e12;
        /// The same with more than two counters, where there may be no set to find.
        ALLOWANCE_BEYOND_PLANE: u64 = 20_000_000, 0..=1e12;
        /// With small constants, its set waits this long for a list of linear sets.
        LIST_DELAY: u64 = 100_000_000, 0..=1e12;
        /// It gives up at so many ways to share the counts among the inputs of branching rules.
        MOST_DECOMPOSITIONS: usize = 150, 1..=1e4;
        /// It gives up at so many quotients in the decompositions of one state. Each slows all integer programs.
        MOST_QUOTIENTS: usize = 24, 0..=1e3;
        /// A share up to this size is taken as a constant, where a term for it would need a quotient.
        SMALL_SHARE: i64 = 4, 0..=1e3;
        /// It gives up at so many cells. The closure has a case for each choice of cells for a rule's inputs.
        MOST_CELLS: usize = 40, 1..=1e3;
        /// The time for one question to an abstraction. Weights on their way to a simple inequality can be huge.
        LEMMA_TICKS: u64 = 2_000_000, 1_000..=1e12;
        /// Rounds in which the search for an inequality learns points that it must keep.
        MOST_SAMPLES: usize = 24, 1..=1e3;
    }

    /// Whether a linear set of the plane meets a target. Its cone and lattice take turns with an integer program.
    linear_sets {
        /// The cone and lattice go first, for this long. Each later turn is four times as long.
        FIRST_TURN: u64 = 200_000, 0..=1e9;
        /// The program gets a smaller share, since it is slow with many small periods.
        PROGRAM_SLOWDOWN: u64 = 4, 1..=1e3;
        /// After so many turns the cone and lattice go on alone.
        TURNS: u32 = 6, 0..=12;
    }

    /// Branch and bound, on the simplex method.
    branching {
        /// So many splits on the variables themselves are tried, before a reduced basis is computed.
        PLAIN_SPLITS: usize = 6, 0..=1e3;
        /// After so many slices in one reduced basis, each part of the polyhedron gets its own.
        REDUCED_SLICES: usize = 40, 1..=1e4;
        /// A slice keeps this far from the ends of its range, where the polyhedron is thin.
        MARGIN: i64 = 3, 1..=1e3;
    }

    /// Writing derivations with loops, so that they are short to read.
    derivation {
        /// So many rules of an induction's descent are followed ahead, to find a cycle that can be repeated.
        DESCENT_RULES: usize = 12, 1..=1e3;
        /// And so many of those repeated cycles, to find a loop around them.
        DESCENT_LOOPS: usize = 8, 1..=1e3;
        /// The longest repeated stretch that is looked for in a firing sequence.
        LONGEST_FIRING_LOOP: usize = 24, 1..=1e3;
        /// A firing sequence is written with all its markings if those have up to this many entries.
        FEW_ENTRIES: usize = 50_000, 0..=1e9;
        /// The longest repeated stretch that is looked for in a chain of rules.
        LONGEST_RULE_LOOP: usize = 12, 1..=1e3;
        /// Fewer rules than this are written out, and not as a loop.
        SHORTEST_REPETITION: usize = 3, 2..=1e3;
        /// Rules are put in order in this many passes, beyond one for each rule. More are needed only where guards
        /// make two cycles alternate.
        MOST_ASSEMBLY_PASSES: usize = 200, 16..=1e6;
        /// Up to this many rounds of a nested loop are written out.
        FEW_ROUNDS: usize = 4, 1..=1e3;
        /// A body of up to this many moves is written without inner loops, for readers that know only plain ones.
        SHORT_BODY: usize = 36, 1..=1e4;
        /// The most moves that are added by writing loops out, to avoid a third level.
        MOST_ADDED: usize = 10_000, 100..=1e6;
    }
}
