//! Which stage runs when, on what condition, and on how many pushes.
//!
//! Each function here is the schedule of one kind of job, and reads from top to bottom. A line
//! names a stage, its pushes and the method that does the work. The `if` round a line is the
//! stage's condition. A line that ends in `?` ends the schedule when its stage finds a routing or
//! a proof. The lines in a `while` run round after round, each time on more work.
//!
//! No order, condition or budget can make an answer wrong. So the lines that give a stage its turn
//! may be added, dropped or reordered freely. A stage that has nothing to work on leaves the job
//! open. `jobs/tests.rs` checks this by running the stages in random orders.
//!
//! `Allowance::new(a, b).at(n)` is a + b × n pushes, and a `PathAllowance` counts n in waveguides.
//! In the closures, `it` is the stage's budget.
//!
//! The stages whose code is in `router/` come last, and are handed their work as a closure or a
//! trait. Work outside every stage is counted as the stage `schedule`.

use std::ops::ControlFlow::Continue;

use super::connect::{Joining, Ranging};
use super::jobs::lone::{Joined, Lone};
use super::jobs::nets::Nets;
use super::jobs::schematic::Placing;
use super::nets::{Branching, Shortening};
use super::optimise::{LeastLossJob, LeastWireJob};
use super::place::Floorplan;
use super::turns::{Decision, ImprovingJob, Turns, stop_if_decided};
use crate::mesh::Waveguides;
use crate::problem::Paths;
use crate::problem::options::Stage::*;
use crate::problem::options::{Options, Tuning};
use crate::search::{Allowance, Answer, Budget, PathAllowance, Proof, Refutation, Verdict};

/// No limit on pushes, for a stage that ends by itself.
const AS_NEEDED: u64 = u64::MAX;

// One connection

/// Joins two arcs through the free waveguides. The stages for whole circuits call on this schedule.
#[inline]
pub(super) fn connection(job: &mut Joining<'_>, budget: &mut Budget) -> Decision<(), Proof> {
    let size = job.size();
    let probe_nodes = PathAllowance::new(64, 4).at(size);
    let mut turns = Turns::new(job, budget);

    if turns.job.is_within(turns.tuning().probe_slack) {
        turns.run(DepthFirst, |job, it| job.probe(probe_nodes, it))?;
    }
    turns.run(Shortest, Joining::shortest)?;
    turns.run(Grow, Joining::grow)?;

    let first_work = 1000 + turns.tuning().connection_work * size.count();
    while let Some(work) = turns.next_round(first_work, 2) {
        // The flow bound reads the whole mesh, which a short connection need not pay for.
        if work >= turns.job.graph.waveguide_count() as u64 {
            let pushes = work * turns.tuning().branch_and_bound_share;
            turns.run(BranchAndBound, |job, it| job.branch_and_bound(pushes, it))?;
        }
        turns.run(DepthFirst, |job, it| job.depth_first(work, it))?;
        turns.run(Grow, |job, it| job.grow_again(work, it))?;
    }
    Continue(())
}

/// The pushes for finding a shorter path than one that has an allowed length already.
const SHORTER_PATH_PUSHES: PathAllowance = PathAllowance::new(200_000, 50);

/// Joins two arcs by a path that is as short as its range of lengths allows. The answer is a
/// proved lower bound on the steps of such a path.
pub(super) fn range(job: &mut Ranging<'_>, budget: &mut Budget) -> Decision<u32, Proof> {
    let pushes = SHORTER_PATH_PUSHES.at(job.size());

    if job.may_be_shortest() {
        stop_if_decided(budget.stage(Shortest, |it| job.shortest(it)))?;
        if budget.is_spent() {
            return Continue(());
        }
    }
    if job.is_narrow() {
        return stop_if_decided(job.join(budget));
    }
    stop_if_decided(budget.stage(Range, |it| it.within(pushes, |it| job.join_lowest(it))))?;
    stop_if_decided(job.join(budget).map(|least| {
        let trimmed = budget.stage(Range, |it| it.within(pushes, |it| job.trim(it)));
        trimmed.found().unwrap_or(least)
    }))
}

/// Decides a problem that has only one connection. The first search nearly always decides it.
pub(super) fn lone(job: &mut Lone<'_>, budget: &mut Budget) -> Decision<Joined, Proof> {
    // A shortest path may have to look at every arc of the chip.
    let first_work = PathAllowance::new(20_000, 150).at(job.size()) + job.graph.arc_count() as u64;
    stop_if_decided(budget.within(first_work, |it| job.search(it)))?;

    let mut turns = Turns::new(job, budget);
    while let Some(work) = turns.next_round(first_work, 4) {
        turns.run_within(Flow, work, Lone::flow)?;
        turns.run_within(Alone, work * 4, Lone::search)?;
        turns.run_within(Sat, work * 2, Lone::sat)?;
    }
    Continue(())
}

/// The pushes for shortening a lone connection that a prover has routed. Half is for the lower end
/// of its range, which is tried first, and half is for the rest of the range.
pub(super) fn lone_shortening_pushes(size: Waveguides) -> u64 {
    2 * SHORTER_PATH_PUSHES.at(size)
}

// Many nets

/// Routes or refutes nets whose pins are all known.
pub(super) fn nets(job: &mut Nets<'_>, budget: &mut Budget) -> Decision<Vec<Paths>, Refutation> {
    /// Nets count as filling the chip if they need at least this percentage of the chip's room.
    const FULL: u64 = 75;
    /// A circuit has long detours if some net's required length exceeds its distance by more than
    /// this amount.
    const LONG_DETOUR: Waveguides = Waveguides(20);

    let tuning = budget.tuning;
    let first_work = negotiation_pushes(job.size(), &tuning);
    let backjumping = tuning.backjump_pushes;
    let mut turns = Turns::new(job, budget);

    turns.run(Arithmetic, |job, it| arithmetic(job, first_work, it))?;
    if turns.job.count() <= 8 && turns.job.are_lines() && turns.job.fit(tuning.direct_room) {
        turns.run(Direct, Nets::direct)?;
    }
    if turns.job.fill(FULL) {
        turns.run_within(Room, first_work, Nets::room)?;
    }
    // The quick proofs find only knots, where a few nets block each other. Circuits with long
    // detours fail for lack of room instead.
    let may_knot = !turns.job.have_detour_beyond(LONG_DETOUR);
    if turns.job.is_trial() {
        let pushes = backjumping / 10 + 100 * turns.job.count() as u64;
        turns.run_within(Backjump, pushes, Nets::backjump)?;
    } else if may_knot {
        turns.run_within(Backjump, backjumping / 10, Nets::backjump_to_refute)?;
    }
    if may_knot {
        turns.run_within(Negotiate, first_work, |job, it| job.negotiate_until(3, it))?;
        turns.run_within(Backjump, backjumping, Nets::backjump)?;
        turns.run_within(Negotiate, first_work, |job, it| job.negotiate_until(18, it))?;
        turns.run_within(Backjump, backjumping * 2, Nets::backjump)?;
        // The cap is for large circuits, which mostly need just a little more negotiation.
        let pushes = (first_work * tuning.flow_share).min(400_000);
        turns.run_within(Flow, pushes, Nets::quick_flow)?;
    }

    while let Some(work) = turns.next_round(first_work, 2) {
        turns.run(Negotiate, |job, it| job.negotiate(work, work / 4, it))?;
        if !turns.job.has_measured_room() {
            turns.run_within(Room, work, Nets::room)?;
        }
        turns.run_within(Flow, work * tuning.flow_share, Nets::flow)?;
        if turns.job.fill(FULL) && turns.job.are_lines() {
            turns.run_within(Exchange, work * tuning.exchange_share, Nets::exchange)?;
        }
        turns.run(Alone, |job, it| job.alone(work / 4, it))?;
        // The SAT solver is poor at counting, so the first rounds skip it if the nets have long
        // detours and fill the chip.
        if may_knot || !turns.job.fill(FULL) || turns.round > 5 {
            if turns.job.has_suspects() {
                turns.run_within(Suspects, work * tuning.sat_share / 2, Nets::suspects)?;
            }
            turns.run_within(Sat, work * tuning.sat_share, Nets::sat)?;
        }
    }
    Continue(())
}

/// The pushes for the first negotiation of nets of this `size`. Most negotiations need only a small
/// part of these pushes.
fn negotiation_pushes(size: u64, tuning: &Tuning) -> u64 {
    20_000 + tuning.negotiation_work * size
}

/// Refutes nets without a search. A search then tries for a more useful reason, such as the length
/// of the shortest path.
fn arithmetic(
    job: &mut Nets<'_>,
    work: u64,
    budget: &mut Budget,
) -> Answer<Vec<Paths>, Refutation> {
    let Some(refutation) = job.arithmetic() else {
        return Answer::Open;
    };
    let pushes = match refutation {
        Refutation::Overfull { .. } => work / 4,
        _ => work,
    };
    let by_search = budget.stage(Alone, |it| job.alone(pushes, it));
    by_search.or_else(|| Answer::Refuted(refutation))
}

/// Lengthens a path through other nets, when it cannot grow in the free space. `edit` tries once,
/// and may pay the price that it is given. The price doubles until an edit succeeds.
pub(super) fn encroach(
    mut edit: impl FnMut(u32, &mut Budget) -> bool,
    budget: &mut Budget,
) -> bool {
    budget.attempt(Encroach, |it| (1..=10).any(|power| edit(1 << power, it)))
}

/// Keeps the way to a tree's loose pieces clear, before every repair of the tree. It costs no push.
pub(super) fn pin_access(reserve: impl FnOnce() -> bool, budget: &mut Budget) {
    budget.attempt(PinAccess, |_| reserve());
}

/// Joins one loose piece to its tree, and says whether that succeeded.
pub(super) fn branch(job: &mut Branching<'_>, may_rip_up: bool, budget: &mut Budget) -> bool {
    job.join_directly(u32::MAX, budget)
        || budget.attempt(RoundWalls, |it| job.join_round_walls(it))
        || may_rip_up && budget.attempt(TreeRipUp, |it| job.join_through_nets(50_000, it))
}

// Placing

/// Places and routes a schematic that has splitters, open ports or relations, or refutes it.
pub(super) fn schematic(
    job: &mut Placing<'_>,
    budget: &mut Budget,
) -> Decision<Floorplan, Refutation> {
    let pushes_per_chain = Allowance::new(10_000, 4).at(job.graph.arc_count());
    let mut turns = Turns::new(job, budget);

    turns.run(Arithmetic, Placing::arithmetic)?;

    while let Some(work) = turns.next_round(200_000, 2) {
        turns.run(Place, Placing::place)?;
        if let Some(size) = turns.job.size_to_negotiate() {
            // A new placement often helps more than a longer negotiation, so the pushes double only
            // every second round.
            let doublings = (turns.round.saturating_sub(1) / 2).min(20);
            let pushes = negotiation_pushes(size, turns.tuning()).saturating_mul(1 << doublings);
            turns.run_within(Negotiate, pushes, Placing::negotiate)?;
        }
        if turns.round == 1 {
            turns.run(Chain, |job, it| job.chain(pushes_per_chain, it))?;
        }
        // A proof gets at least as much work as the attempt at a routing has just taken.
        let pushes = work.max(turns.job.routing_pushes);
        if turns.job.has_suspects() {
            turns.run_within(Suspects, pushes, Placing::suspects)?;
        }
        turns.run_within(Sat, pushes, Placing::sat)?;
    }
    Continue(())
}

// Improving a routing

/// Shortens a routing, with as much work as `--effort` gives each stage.
pub(super) fn shorten(job: &mut Shortening<'_>, budget: &mut Budget) {
    let mut turns = Turns::new(job, budget);

    if turns.job.has_excess() {
        turns.improve(Tighten, AS_NEEDED, Shortening::tighten);
    }
    if turns.job.has_trees() {
        turns.improve(Anneal, AS_NEEDED, Shortening::anneal);
        // Shorter trees leave room for the other nets.
        if turns.job.has_excess() {
            turns.improve(Tighten, AS_NEEDED, Shortening::tighten);
        }
    }
}

/// Raises the bound on the wire of nets that have been shortened, and returns the new bound.
pub(super) fn net_bound(job: &mut Nets<'_>, routing: &[Paths], budget: &mut Budget) -> Option<u64> {
    let per_net = PathAllowance::new(1500, 30);
    let bound = budget.stage(NetBound, |it| job.bound_by_nets(routing, per_net, it));
    bound.found()
}

/// Goes on until a routing is proved to have the least wire. It runs only with `--optimal`.
pub(super) fn least_wire(job: &mut LeastWireJob<'_>, budget: &mut Budget) {
    let mut turns = Turns::new(job, budget);

    if turns.job.has_trees() {
        turns.improve(TreeBound, AS_NEEDED, LeastWireJob::bound_trees);
    }
    // The first round settles most small problems.
    while turns.job.gap() > 0
        && let Some(work) = turns.next_round(8_000_000, 4)
    {
        turns.improve(LeastWire, work, LeastWireJob::minimise);
    }
}

/// Lowers the loss of a routing: for one round, or with `--optimal` until the loss is proved least.
pub(super) fn least_loss(job: &mut LeastLossJob<'_>, options: &Options, budget: &mut Budget) {
    let effort = options.effort.max(options.optimal.into());
    let work_per_effort = PathAllowance::new(500_000, 4000).at(job.size());
    let work_per_effort = work_per_effort.min(8_000_000);

    // A problem with one connection and no required length gets its least loss, whatever the
    // effort.
    if job.is_one_open_line() {
        _ = budget.stage(ConflictBased, |it| job.narrow(LeastLossJob::all_lines, it));
    }
    let mut turns = Turns::new(job, budget);
    while turns.job.gap() > 0
        && (options.optimal || effort > 0 && turns.round == 0)
        && let Some(work) = turns.next_round(work_per_effort * u64::from(effort), 4)
    {
        turns.improve(Pieces, work, LeastLossJob::pieces);
        if turns.job.has_lines() {
            turns.improve(ConflictBased, work, LeastLossJob::all_lines);
        }
        let starts = (work / work_per_effort).saturating_mul(turns.tuning().fresh_starts);
        turns.improve(FreshStarts, work, |job, it| job.fresh_starts(starts, it));
        if options.optimal {
            turns.improve(LeastLoss, work * 16, LeastLossJob::minimise);
        }
    }
}

/// Lowers the loss of each routing that `fresh-starts` finds, before that routing is judged.
pub(super) fn after_fresh_start(pieces: impl FnOnce(&mut Budget) -> bool, budget: &mut Budget) {
    budget.attempt(Pieces, pieces);
}

// Before and after the search for a routing

/// Runs a strategy other than `meander`, on all the pushes there are.
pub(crate) fn strategy(
    search: impl FnOnce(&mut Budget) -> Verdict,
    budget: &mut Budget,
) -> Verdict {
    budget.count_as(Strategy, search, Verdict::is_decided)
}

/// Tries the sizes nearest to the devices' targets, if some size has a choice of lengths.
/// `nearest_first` is told the pushes for each choice, and skips a choice that needs more.
pub(crate) fn sizes<Routed>(
    sizes_with_a_choice: usize,
    nets: usize,
    nearest_first: impl FnOnce(u64, &mut Budget) -> Option<Routed>,
    budget: &mut Budget,
) -> Option<Routed> {
    if sizes_with_a_choice == 0 {
        return None;
    }
    let pushes = Allowance::new(4_000_000, 200_000).at(nets);
    budget.count_as(Sizes, |it| nearest_first(pushes, it), Option::is_some)
}

/// Drops nets from a conflict of several nets. The more pushes the proof took, the more pushes this
/// stage gets. `drop_nets` says whether it has settled which nets are needed.
pub(crate) fn shrink(
    nets_in_conflict: usize,
    needs_placing: impl FnOnce() -> bool,
    effort: u32,
    drop_nets: impl FnOnce(&mut Budget) -> bool,
    budget: &mut Budget,
) {
    if nets_in_conflict == 1 || effort == 0 {
        return;
    }
    // With splitters or rings, every smaller set of nets must be placed anew.
    let percent = match needs_placing() {
        true => budget.tuning.shrink_placed_percent,
        false => budget.tuning.shrink_percent,
    };
    let share_of_proof = budget.pushes().saturating_mul(percent) / 100;
    let per_effort = share_of_proof.saturating_add(budget.tuning.shrink_pushes);
    let pushes = per_effort.saturating_mul(effort.into());
    budget.attempt(Shrink, |it| it.within(pushes, drop_nets));
}

// Kept routes

/// Finds routes in a chip's settings, on all the pushes there are. It is needed when the chip's
/// state names no routes, or when a net may have been renamed.
pub(crate) fn recognise<Routes>(
    find: impl FnOnce(&mut Budget) -> Routes,
    has_found_any: fn(&Routes) -> bool,
    budget: &mut Budget,
) -> Routes {
    budget.count_as(Recognise, find, has_found_any)
}

/// Routes round the kept nets, on all the pushes there are. If that fails, `route` calls `moving`.
pub(crate) fn keep<Kept>(
    route: impl FnOnce(&mut Budget) -> Kept,
    is_routed: fn(&Kept) -> bool,
    budget: &mut Budget,
) -> Kept {
    budget.count_as(Keep, route, is_routed)
}

/// The job of choosing kept nets to move, when the new nets do not fit among them.
pub(crate) trait Moving {
    /// A routing of the whole problem, with the kept nets that it moves.
    type Move;

    /// Whether every pin of the problem is known, so that nothing has to be placed.
    fn has_known_pins(&self) -> bool;

    /// The number of arcs in the kept routes.
    fn kept_arcs(&self) -> usize;

    /// Whether it is proved that no routing moves fewer nets than `found`.
    fn is_fewest(&self, found: &Self::Move) -> bool;

    /// Negotiates from the kept routes several times, and returns the smallest move.
    fn displace(&mut self, pushes: u64, budget: &mut Budget) -> Answer<Self::Move, ()>;

    /// Routes whole devices anew. A refutation means that no move helps.
    fn replace(&mut self, budget: &mut Budget) -> Answer<Self::Move, ()>;

    /// Searches for the move of the fewest nets. Returns the move `in_hand` if that move is proved
    /// to be the smallest.
    fn move_fewest(
        &mut self,
        in_hand: &mut Option<Self::Move>,
        budget: &mut Budget,
    ) -> Answer<Self::Move, ()>;

    /// Routes anew every net that may move.
    fn move_all(&mut self, budget: &mut Budget) -> Answer<Self::Move, ()>;
}

/// Moves as few kept nets as it can. Without `--may-move`, only nets that break a relation move.
pub(crate) fn moving<J: Moving>(
    job: &mut J,
    options: &Options,
    budget: &mut Budget,
) -> Answer<J::Move, ()> {
    let patience = moving_pushes(job.kept_arcs(), options);

    let mut first = Answer::Open;
    if options.may_move && job.has_known_pins() {
        first = budget.stage(Displace, |it| job.displace(patience, it));
    }
    if options.may_move {
        first = first.or_else(|| budget.stage(Replace, |it| job.replace(it)));
    }
    let mut in_hand = match first {
        Answer::Found(found) if !job.is_fewest(&found) => Some(found),
        Answer::Open => None,
        decided => return decided,
    };
    let pushes = match in_hand {
        Some(_) if !options.optimal && options.effort == 0 => 0,
        Some(_) if !options.optimal => patience,
        _ => AS_NEEDED,
    };
    let fewest = |it: &mut Budget| it.within(pushes, |it| job.move_fewest(&mut in_hand, it));
    budget
        .stage(Fewest, fewest)
        .or_else(|| in_hand.into())
        .or_else(|| job.move_all(budget))
}

/// The pushes for each stage that tries to move fewer nets. They are roughly enough to route all
/// kept nets anew.
pub(crate) fn moving_pushes(kept_arcs: usize, options: &Options) -> u64 {
    let per_effort = Allowance::new(20_000, options.tuning.move_work).at(kept_arcs);
    per_effort.saturating_mul(options.effort.max(1).into())
}

/// The pushes for finding out whether some kept nets block a set of `nets_to_route` other nets.
pub(crate) fn trial_pushes(nets_to_route: usize) -> u64 {
    Allowance::new(200_000, 50_000).at(nets_to_route)
}

/// Tries to return one moved net to its earlier route. The stage runs only while the move is not
/// known to be the smallest. `route` routes the other `nets_to_route` nets round the returned net,
/// within the pushes that it is given.
pub(crate) fn give_back<Move>(
    nets_to_route: usize,
    route: impl FnOnce(u64, &mut Budget) -> Option<Move>,
    budget: &mut Budget,
) -> Option<Move> {
    let pushes = trial_pushes(nets_to_route);
    let answer: Answer<Move> = budget.stage(GiveBack, |it| route(pushes, it).into());
    answer.found()
}
