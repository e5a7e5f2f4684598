//! Every number that `meander` was tuned by, with what it trades. None of them bears on a proof.

/// An amount of work that grows with the size of its task.
#[derive(Clone, Copy)]
pub(super) struct Allowance {
    base: u64,
    per_unit: u64,
}

impl Allowance {
    #[inline]
    pub(super) fn at(self, size: impl Into<u64>) -> u64 {
        self.base + self.per_unit * size.into()
    }
}

/// One connection.
pub(super) mod connect {
    use super::Allowance;

    /// Up to this many steps beyond the lookahead's distance, a direct search beats routing short and growing.
    pub const DIRECT_SLACK: u32 = 32;
    /// Nodes for that search, by steps. More spare a shortest path now and then, and are lost when it fails.
    pub const DIRECT_NODES: Allowance = Allowance { base: 64, per_unit: 4 };
    /// Idle sweeps of the first growth. More route fuller meshes without a flow network, and delay proofs.
    pub const FIRST_PATIENCE: u32 = 2;
    /// Pushes, by steps, for each search in the first round of complete ones. Too few only add rounds.
    pub const FIRST_ROUND: Allowance = Allowance { base: 1000, per_unit: 40 };
    /// Branch and bound gets this many times the others' pushes: it decides most of what they leave.
    pub const BRANCH_AND_BOUND_SHARE: u64 = 4;
    /// Pushes, by steps, to better an answer that is right already: a shorter path in a range, or a closer bound.
    pub const IMPROVEMENT: Allowance = Allowance { base: 200_000, per_unit: 50 };
}

/// Changing a path's length.
pub(super) mod grow {
    use super::Allowance;

    /// The least number of arcs that an edit frees. Many small windows find less than a few of this size.
    pub const WINDOW: usize = 8;
    /// Each idle sweep widens the edits by a level, up to this many, and then starts over. Wide ones are slow.
    pub const LEVELS: u32 = 8;
    /// The arcs that a level adds to the widest window.
    pub const WINDOW_PER_LEVEL: usize = 3;
    /// The steps that one edit may add, by level. Larger gains take longer to find than several small ones.
    pub const GAIN: Allowance = Allowance { base: 8, per_unit: 2 };
    /// Nodes for one edit, by level. Moving on beats insisting.
    pub const NODES: Allowance = Allowance { base: 60, per_unit: 20 };
    /// The steps that a stuck path gives up now and then to change its shape.
    pub const SETBACK: u32 = 6;
    /// It does so once in about this many steps' worth of edits, or in `RAREST_SETBACK`: more undo the progress.
    pub const STEPS_PER_SETBACK_CHANCE: u32 = 4;
    pub const RAREST_SETBACK: u32 = 8;
    /// How often the price that an edit may pay for other nets' waveguides doubles before the net is rerouted.
    pub const PRICE_DOUBLINGS: u32 = 10;
    /// The widest level of such edits.
    pub const PAID_LEVEL: u32 = 3;
}

/// The costs of a path through other nets. Only their ratios matter.
pub(super) mod cost {
    /// Of a step; a random 0 or 1 is added, so more means less variety.
    pub const STEP: u32 = 4;
    /// Of each past fight over a waveguide. More spreads the nets out sooner, and lengthens them.
    pub const HISTORY: u32 = 2;
    /// Of a rip-up, for each unit of its price. More means longer detours and fewer turns.
    pub const RIP_UP: u32 = 16;
    /// The history at which a waveguide's price stops rising, which keeps sums from overflowing.
    pub const MOST_HISTORY: u32 = 1 << 12;
}

/// Nets with one sink, in negotiation.
pub(super) mod line {
    /// A net with no more spare steps than this has few routes, so it is always routed whole and at its length.
    pub const TIGHT: u32 = 6;
    /// One repair in this many reroutes the whole net, which gets it out of a corner but loses its growth.
    pub const REROUTE_ONE_IN: usize = 64;
    /// The most arcs freed on each side of a lost stretch; one is drawn. Wide margins find more and keep less.
    pub const MARGINS: [usize; 3] = [4, 8, 16];
    /// A turn adds this share of what is missing, or `LEAST_GROWTH`. Larger ones let a net wall in the others.
    pub const GROWTH_SHARE: u32 = 8;
    pub const LEAST_GROWTH: u32 = 12;
}

/// Nets with several sinks.
pub(super) mod tree {
    use super::Allowance;

    /// Up to this many steps beyond the distance, a branch is searched for directly, and else grown.
    pub const DIRECT_SLACK: u32 = 20;
    /// Forks tried for one branch, cheapest first. Later ones rarely succeed where these failed.
    pub const FORKS_TRIED: usize = 10;
    /// The steps that a branch may have beyond its fork's least. More admit longer trees.
    pub const BRANCH_SLACK: u32 = 6;
    /// Nodes for one fork, by the branch's steps. Another fork is a better bet than a deeper search.
    pub const BRANCH_NODES: Allowance = Allowance { base: 20, per_unit: 2 };
    /// Those nodes are multiplied by this under true distances, and by the next where the branch is grown.
    pub const AIMED_SHARE: u64 = 2;
    pub const GROWN_SHARE: u64 = 20;
    /// The steps within which true distances are first worked out. They double from there.
    pub const FIRST_REACH: u32 = 16;
    /// Pushes for a branch through other nets.
    pub const FORCED_PUSHES: u64 = 50_000;
    /// The most arcs held for access to a pin; each failure allows two more. Deep ones get in the branches' way.
    pub const DEEPEST_PIN_ACCESS: usize = 8;
    /// The most forks passed over after failures, to try something new.
    pub const MOST_SKIPPED_IN_REPAIR: usize = 4;
    /// A failure rips up everything within this many steps, and up to `RIP_UP_SPREAD` and the failures more.
    pub const RIP_UP_RADIUS: usize = 3;
    pub const RIP_UP_SPREAD: usize = 4;
    /// The arcs above a fork that half of the repairs keep. Kept arcs are quick to rejoin, and fix the shape.
    pub const REPAIR_STUB: u32 = 4;
    /// The same in other rip-ups: none one time in `NO_STUB_ONE_IN`, and else fewer than this.
    pub const LONGEST_STUB: usize = 16;
    pub const NO_STUB_ONE_IN: usize = 3;
}

/// Shortening a tree.
pub(super) mod anneal {
    /// Eight times as many gain under 1% of wire length.
    pub const MOVES_PER_SINK: u64 = 300;
    /// Sinks beyond these get no moves of their own: each move costs more on a larger tree already.
    pub const MOST_SINKS: usize = 24;
    /// The chance in percent of allowing each further arc, at the first move and the last. Heat escapes a poor shape.
    pub const FIRST_HEAT: u64 = 50;
    pub const LAST_HEAT: u64 = 5;
    /// A move rips up everything within up to this many steps. Wider ones seldom come out shorter.
    pub const RADIUS: usize = 7;
    /// Pieces rejoin in the order of their steps, give or take this many.
    pub const ORDER_NOISE: usize = 8;
    /// One branch in `SKIP_ONE_IN` passes over fewer than this many forks, for variety.
    pub const MOST_SKIPPED: usize = 6;
    pub const SKIP_ONE_IN: usize = 4;
    /// The arcs of a tree that reading it costs one push for.
    pub const ARCS_PER_PUSH: u64 = 4;
}

/// The first try at a few lines, without negotiation.
pub(super) mod direct {
    use super::Allowance;

    /// It takes up to this many lines, on a chip with this many times the waveguides that they need. With more lines
    /// or less room, it mostly fails and its work is lost.
    pub const MOST_LINES: usize = 8;
    pub const ROOM: u64 = 8;
    /// Pushes for a line with a length, by that length. If it needs more, another line is in its way.
    pub const EXACT_PUSHES: Allowance = Allowance { base: 40, per_unit: 4 };
    /// Pushes for one without, by the wire of all.
    pub const OPEN_PUSHES: Allowance = Allowance { base: 200, per_unit: 20 };
}

/// Whole circuits.
pub(super) mod circuit {
    use super::Allowance;

    /// Pushes for the first negotiation, by the circuit's size. Most need a fraction; more delay the look for a proof.
    pub const FIRST_ROUND: Allowance = Allowance { base: 20_000, per_unit: 150 };
    /// What a connection adds to that size, beside its length.
    pub const CONNECTION_SIZE: u64 = 20;
    /// Filling in after a failed round, and trying each connection alone, each get one part in this many.
    pub const AFTERMATH_SHARE: u64 = 4;
    /// The SAT solver gets this many times a round's pushes. More refute sooner, and delay what negotiation would route.
    pub const PROOF_SHARE: u64 = 8;
    /// It tries the most contested nets alone, from this many up, while they are at most one in `SUSPECTS_ONE_IN`.
    pub const FEWEST_SUSPECTS: usize = 3;
    pub const SUSPECTS_ONE_IN: usize = 5;

    /// A pause of the first negotiation, once a net has been routed so often, for backjumping on the most contested nets.
    pub struct Look {
        pub after_repairs: u32,
        pub pushes: u64,
    }

    /// Early looks find most conflicts; what they cost is lost on the circuits that route.
    pub const LOOKS: [Look; 3] = [
        Look { after_repairs: 0, pushes: 200 },
        Look { after_repairs: 3, pushes: 2000 },
        Look { after_repairs: 9, pushes: 4000 },
    ];
    /// A circuit in which a net has more steps than this to spare gets no look: it is full rather than knotted.
    pub const ROOMY: u32 = 20;
    /// Pushes, by nets, for backjumping before any negotiation where a conflict is likely.
    pub const TRIAL_LOOK: Allowance = Allowance { base: 200, per_unit: 100 };
    /// The best partial routing is copied this many times in a round of turns. More would cost more than the turns.
    pub const LOOKS_PER_ROUND: usize = 4;
    /// Pushes for one attempt to shorten a net through others, by its steps.
    pub const TRIAL: Allowance = Allowance { base: 1500, per_unit: 30 };
    /// Pushes to shorten it in the free space, by its arcs.
    pub const LAST_TRIAL: Allowance = Allowance { base: 75_000, per_unit: 100 };
    /// Rounds of trials without a gain, for each unit of effort.
    pub const IDLE_ROUNDS: u32 = 2;
}

/// Placing splitters.
pub(super) mod place {
    use super::Allowance;

    /// The cost of a site for each waveguide that it is known to need, and for each step from the pins still to reach.
    /// More pull gives shorter ways out, and crowds the splitters towards the edge.
    pub const STEP_COST: i64 = 4;
    pub const GUIDE_WEIGHT: i64 = 2;
    /// Attempts go through this many widths in turn: narrow ones are quick and compact, wide ones get out of corners.
    pub const WIDTHS: usize = 8;
    /// The arcs at which a splitter is tried, and the most that chance adds to a site's cost, by width.
    pub const SITE_ARCS: Allowance = Allowance { base: 24, per_unit: 10 };
    pub const NOISE: Allowance = Allowance { base: 3, per_unit: 8 };
    /// One attempt in this many lets related paths wait for each other. The others draw a head start below this, by width.
    pub const WAITING_ONE_IN: usize = 3;
    pub const HEAD_START: Allowance = Allowance { base: 1, per_unit: 3 };
    /// Of a splitter's sites, how many are tried, and from how many the next splitter is. More dig deeper under a poor
    /// start, where a fresh attempt would do better.
    pub const SITES_TRIED: u32 = 12;
    pub const SITES_FOLLOWED: u32 = 3;
    /// Pushes for one path between splitters, by its length; a path to a pin gets `OUTER_SHARE` times as many.
    pub const ROUTE_PUSHES: Allowance = Allowance { base: 150, per_unit: 25 };
    pub const OUTER_SHARE: u64 = 8;
    /// Sets of lengths tried for related paths, beside one for each path, and orders tried for the paths to the world.
    pub const LENGTHS_TRIED: usize = 2;
    pub const ORDERS_TRIED: usize = 3;
    /// The paths to the world that stay open to change. More leave later splitters more room, and are tried more often.
    pub const OUTER_PATHS_PENDING: usize = 6;
    /// Pushes for one attempt, by the size of the group.
    pub const ATTEMPT_PUSHES: Allowance = Allowance { base: 1000, per_unit: 1000 };
    /// Attempts at a group in the first round, and further ones for less wire for each unit of effort.
    pub const FIRST_ATTEMPTS: u32 = 8;
    pub const BETTERING_ATTEMPTS: u32 = 2;
    /// A placement with more wire than this, by its lower bound, gets more of them.
    pub const POOR: Allowance = Allowance { base: 4, per_unit: 2 };
    pub const BETTERING_IF_POOR: u32 = 6;
    /// Named couplers leave few sites, which differ much and are quick to try.
    pub const BETTERING_IF_NAMED: u32 = 30;
    /// The periods by which a related branch starts above its shortest way; each round adds one.
    /// Too few cost rounds that fail, and too many cost wire.
    pub const BRANCH_SLACK: u32 = 1;
    /// Pushes, by the arcs of the mesh, to find out whether anything joins the ends of a chain of nets.
    pub const BYPASS_PUSHES: Allowance = Allowance { base: 10_000, per_unit: 4 };
    /// Pushes for the SAT solver after the first round, unless placing took more.
    pub const FIRST_PROOF: u64 = 200_000;
    /// Each round doubles the work, up to this often.
    pub const MOST_DOUBLINGS: u32 = 20;
}
