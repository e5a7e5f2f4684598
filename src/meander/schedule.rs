//! Decides the order of the stages, the condition for running each stage, and how many pushes each
//! stage gets.
//!
//! Most functions here are schedules. Each schedule serves one kind of job, and reads from top to
//! bottom. A typical line gives a stage, its number of pushes, and the method that does the work.
//! An enclosing `if` gives the stage's condition. A trailing `?` ends the schedule if the stage
//! finds a routing or a proof. The stages inside a `while` loop are repeated, and get more pushes
//! in each round.
//!
//! A schedule cannot make an answer wrong, whatever its order, conditions or budgets. You may
//! therefore add, remove or reorder the lines that run stages. A stage that has nothing to work on
//! leaves the job undecided. `jobs/tests.rs` checks all this by running the stages in random
//! orders.
//!
//! `Allowance::new(a, b).at(n)` means a + b × n pushes. `PathAllowance` works the same way, but its
//! n is a number of waveguides. In the closures, the argument `it` is the stage's budget.
//!
//! The stages that are implemented in `router/` are at the end of this file. Their schedules
//! receive the implementation as a closure or through a trait. Any work that belongs to no stage is
//! reported under the name `schedule`.

use std::ops::ControlFlow::Continue;

use super::connect::{Joining, Ranging};
use super::jobs::lone::{Joined, Lone};
use super::jobs::nets::Nets;
use super::jobs::schematic::Placing;
use super::nets::{Branching, Shortening};
use super::optimise::{LeastCostJob, LeastWireJob};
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

/// Finds a path between two arcs, using only free waveguides. The stages that route whole circuits
/// use this schedule.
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
        // Computing the flow bound means reading the whole mesh. Skip the bound while the rounds
        // are small, so that a short connection avoids that cost.
        if work >= turns.job.graph.waveguide_count() as u64 {
            let pushes = work * turns.tuning().branch_and_bound_share;
            turns.run(BranchAndBound, |job, it| job.branch_and_bound(pushes, it))?;
        }
        turns.run(DepthFirst, |job, it| job.depth_first(work, it))?;
        turns.run(Grow, |job, it| job.grow_again(work, it))?;
    }
    Continue(())
}

/// The number of pushes allowed for finding a shorter path, once a path of an allowed length has
/// been found.
const SHORTER_PATH_PUSHES: PathAllowance = PathAllowance::new(200_000, 50);

/// Connects two arcs with a path whose length is within the allowed range, and as short as
/// possible. The answer is a proved lower bound on the number of steps in any such path.
pub(super) fn range(job: &mut Ranging<'_>, budget: &mut Budget) -> Decision<u32, Proof> {
    let pushes = SHORTER_PATH_PUSHES.at(job.size());

    if job.shortest_is_long_enough() {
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

/// Routes or refutes a problem that has only one connection. The first search is nearly always
/// enough.
pub(super) fn lone(job: &mut Lone<'_>, budget: &mut Budget) -> Decision<Joined, Proof> {
    // The search for a shortest path may have to visit every arc of the chip.
    let first_work = PathAllowance::new(20_000, 150).at(job.size()) + job.graph.arc_count() as u64;
    stop_if_decided(budget.within(first_work, |it| job.search(it)))?;

    let mut turns = Turns::new(job, budget);
    if turns.job.can_count() {
        turns.run(Count, Lone::count_waveguides)?;
    }
    while let Some(work) = turns.next_round(first_work, 4) {
        turns.run_within(Flow, work, Lone::flow)?;
        turns.run_within(Alone, work * 4, Lone::search)?;
        turns.run_within(Sat, work * 2, Lone::sat)?;
    }
    Continue(())
}

/// The number of pushes allowed for shortening a single connection after a prover has routed it.
/// Half of the pushes go to the shortest allowed lengths, which are tried first. The other half go
/// to the remaining lengths.
pub(super) fn lone_shortening_pushes(size: Waveguides) -> u64 {
    2 * SHORTER_PATH_PUSHES.at(size)
}

// Many nets

/// Routes or refutes nets whose pins are all known.
pub(super) fn nets(job: &mut Nets<'_>, budget: &mut Budget) -> Decision<Vec<Paths>, Refutation> {
    /// Nets count as filling the chip if they need at least this percentage of the chip's room.
    const FULL: u64 = 75;
    /// A circuit has long detours if some connection must be longer than its shortest path by more
    /// than this amount.
    const LONG_DETOUR: Waveguides = Waveguides(20);

    let tuning = budget.tuning;
    let first_work = negotiation_pushes(job.size(), &tuning);
    let backjumping = tuning.backjump_pushes;
    let mut turns = Turns::new(job, budget);

    turns.run(Arithmetic, |job, it| arithmetic(job, first_work, it))?;
    if turns.job.can_count() {
        turns.run(Count, Nets::count_waveguides)?;
        turns.run_within(Negotiate, first_work, |job, it| job.negotiate_until(18, it))?;
    }
    if turns.job.count() <= 8 && turns.job.are_lines() && turns.job.fit(tuning.direct_room) {
        turns.run(Direct, Nets::direct)?;
    }
    if turns.job.fill(FULL) {
        turns.run_within(Room, first_work, Nets::room)?;
    }
    // The quick proofs can detect only a "knot", which is a small set of nets that block each
    // other. A circuit with long detours is more likely to fail because the chip lacks room.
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
        // Nothing tells in advance which method will be quickest, so they take short turns. The
        // provers' pushes do not grow with the circuit, because a large circuit that stalls usually
        // needs only a little more negotiation.
        for (repairs, scale) in [(12, 1), (36, 4), (108, 16)] {
            turns.run_within(Negotiate, first_work, |job, it| {
                job.negotiate_until(repairs, it)
            })?;
            turns.run_within(Backjump, scale * backjumping / 2, Nets::backjump)?;
            // `flow` is slow to refute nets that have no length, and the SAT solver is not.
            if scale > 1 && turns.job.have_open_length() {
                turns.run_within(Sat, scale * 10_000 * tuning.sat_share, Nets::sat)?;
            }
            turns.run_within(Flow, scale * 4000 * tuning.flow_share, Nets::quick_flow)?;
        }
    }

    while let Some(work) = turns.next_round(first_work, 2) {
        turns.run(Negotiate, |job, it| job.negotiate(work, work / 4, it))?;
        if !turns.job.has_measured_room() {
            turns.run_within(Room, work, Nets::room)?;
        }
        if turns.job.fill(FULL) && turns.job.are_lines() {
            // On a full chip, `flow` refutes soon or else takes long. So its first turn is short.
            for share in [1, tuning.flow_share] {
                turns.run_within(Flow, work * share, Nets::flow)?;
                turns.run_within(Exchange, work * tuning.exchange_share / 2, Nets::exchange)?;
            }
        } else {
            turns.run_within(Flow, work * tuning.flow_share, Nets::flow)?;
        }
        turns.run(Alone, |job, it| job.alone(work / 4, it))?;
        // The SAT solver is poor at proving that nets lack room. So the first rounds skip the
        // solver if the nets need long detours and also fill the chip.
        if may_knot || !turns.job.fill(FULL) || turns.round > 5 {
            if turns.job.has_suspects() {
                turns.run_within(Suspects, work * tuning.sat_share / 2, Nets::suspects)?;
            }
            turns.run_within(Sat, work * tuning.sat_share, Nets::sat)?;
        }
    }
    Continue(())
}

/// The number of pushes allowed for the first negotiation. `size` is the total size of the nets, in
/// waveguides. Most negotiations use only a small part of this allowance.
fn negotiation_pushes(size: u64, tuning: &Tuning) -> u64 {
    20_000 + tuning.negotiation_work * size
}

/// Tries to refute the nets by arithmetic alone. If that succeeds, a search looks for a more useful
/// explanation, such as the length of the shortest path.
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

/// Lengthens a path by taking waveguides from other nets, for use when the free waveguides are not
/// enough. The closure `edit` makes one attempt, and its argument is the highest price that it may
/// pay. That price doubles after each failed attempt.
pub(super) fn encroach(
    mut edit: impl FnMut(u32, &mut Budget) -> bool,
    budget: &mut Budget,
) -> bool {
    budget.attempt(Encroach, |it| (1..=10).any(|power| edit(1 << power, it)))
}

/// Reserves waveguides that lead to the disconnected pieces of a tree, so that those pieces stay
/// reachable. This stage runs before every repair of a tree, and costs no pushes.
pub(super) fn pin_access(reserve: impl FnOnce() -> bool, budget: &mut Budget) {
    budget.attempt(PinAccess, |_| reserve());
}

/// Connects a tree to one of its disconnected pieces. Returns whether that succeeded.
pub(super) fn branch(job: &mut Branching<'_>, may_rip_up: bool, budget: &mut Budget) -> bool {
    job.join_directly(budget)
        || budget.attempt(RoundWalls, |it| job.join_round_walls(it))
        || may_rip_up && budget.attempt(TreeRipUp, |it| job.join_through_nets(50_000, it))
}

// Placing

/// Places and routes a schematic, or proves that it cannot be routed. This schedule is for
/// schematics with splitters, relations, or ports that have yet to be chosen.
pub(super) fn schematic(
    job: &mut Placing<'_>,
    budget: &mut Budget,
) -> Decision<Floorplan, Refutation> {
    let pushes_per_chain = Allowance::new(10_000, 4).at(job.graph.arc_count());
    let mut turns = Turns::new(job, budget);

    turns.run(Arithmetic, Placing::arithmetic)?;
    if turns.job.can_count() {
        turns.run(Count, Placing::count_waveguides)?;
    }

    while let Some(work) = turns.next_round(200_000, 2) {
        turns.run(Place, Placing::place)?;
        if let Some(size) = turns.job.size_to_negotiate() {
            // A new placement often helps more than a longer negotiation, so the pushes double only
            // every second round.
            let doublings = (turns.round.saturating_sub(1) / 2).min(20);
            let pushes = negotiation_pushes(size, turns.tuning()).saturating_mul(1 << doublings);
            turns.run_within(Negotiate, pushes, Placing::negotiate)?;
        }
        if let parts @ 2.. = turns.job.part_count() {
            // The first turn is short, because the parts may not fit at all.
            let round = turns.round;
            let pushes = match round {
                1 => Allowance::new(0, 50_000).at(parts),
                _ => work * turns.tuning().pack_share,
            };
            turns.run(Pack, |job, it| job.pack(round, pushes, it))?;
        }
        if turns.round == 1 {
            turns.run(Chain, |job, it| job.chain(pushes_per_chain, it))?;
        }
        // The search for a proof gets at least as many pushes as the search for a routing has just
        // used.
        let pushes = work.max(turns.job.routing_pushes);
        if turns.job.has_suspects() {
            turns.run_within(Suspects, pushes, Placing::suspects)?;
        }
        turns.run_within(Sat, pushes, Placing::sat)?;
    }
    Continue(())
}

/// Looks for a cheaper place for a group that is being packed. This stage runs whenever the stage
/// `pack` moves a group.
pub(super) fn slide(find: impl FnOnce(&mut Budget) -> bool, budget: &mut Budget) {
    budget.attempt(Slide, find);
}

// Improving a routing

/// Shortens a routing. The option `--effort` sets how much work each stage may do.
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

/// Tries to raise the lower bound on wire length, after the routing has been shortened. Returns the
/// new bound, if there is one.
pub(super) fn net_bound(job: &mut Nets<'_>, routing: &[Paths], budget: &mut Budget) -> Option<u64> {
    let per_net = PathAllowance::new(1500, 30);
    let bound = budget.stage(NetBound, |it| job.bound_by_nets(routing, per_net, it));
    bound.found()
}

/// Keeps searching until a routing is proved to have the least wire length. This schedule runs only
/// with `--optimal`.
pub(super) fn least_wire(job: &mut LeastWireJob<'_>, budget: &mut Budget) {
    let mut turns = Turns::new(job, budget);

    if turns.job.has_trees() {
        turns.improve(TreeBound, AS_NEEDED, LeastWireJob::bound_trees);
    }
    // The first round settles most small problems.
    while turns.job.gap() > 0
        && let Some(work) = turns.next_round(8_000_000, 4)
    {
        if turns.job.can_count() {
            turns.improve(Count, work, LeastWireJob::count_waveguides);
        }
        turns.improve(LeastWire, work, LeastWireJob::minimise);
    }
}

/// Lowers the cost of a routing, which is its loss or its leakage. By default this schedule runs
/// for one round. With `--optimal`, it runs until the cost is proved to be minimal.
pub(super) fn least_cost(job: &mut LeastCostJob<'_>, options: &Options, budget: &mut Budget) {
    let effort = options.effort.max(options.optimal.into());
    let work_per_effort = PathAllowance::new(500_000, 4000).at(job.size());
    let work_per_effort = work_per_effort.min(8_000_000);

    // If the problem is a single connection with no required length, always find the path with the
    // least cost, regardless of the effort setting.
    if job.is_one_open_line() {
        _ = budget.stage(ConflictBased, |it| job.narrow(LeastCostJob::all_lines, it));
    }
    let mut turns = Turns::new(job, budget);
    while turns.job.gap() > 0
        && (options.optimal || effort > 0 && turns.round == 0)
        && let Some(work) = turns.next_round(work_per_effort * u64::from(effort), 4)
    {
        let units = work / work_per_effort;
        turns.improve(Pieces, work, LeastCostJob::pieces);
        let mut later = work;
        if turns.job.shares_couplers() {
            let sweeps = units.saturating_mul(turns.tuning().sidesteps);
            turns.improve(Sidesteps, work, |job, it| job.sidesteps(sweeps, it));
            // Sidesteps leave little to gain, unless there are splitters or forks to move.
            if turns.job.has_only_lines() {
                later /= 4;
            }
        }
        if turns.job.has_lines() {
            turns.improve(ConflictBased, later, LeastCostJob::all_lines);
        }
        let starts = units.saturating_mul(turns.tuning().fresh_starts);
        turns.improve(FreshStarts, later, |job, it| job.fresh_starts(starts, it));
        if turns.job.can_count() {
            turns.improve(Count, work * 16, |job, it| {
                job.count_waveguides(options, it)
            });
        }
        if options.optimal {
            turns.improve(LeastLoss, work * 16, LeastCostJob::minimise);
        }
    }
}

/// Lowers the cost of a routing that the stage `fresh-starts` has found. That routing is then
/// compared with the best routing so far.
pub(super) fn after_fresh_start(pieces: impl FnOnce(&mut Budget) -> bool, budget: &mut Budget) {
    budget.attempt(Pieces, pieces);
}

// Before and after the search for a routing

/// Runs a strategy other than `meander`, and lets it use the whole budget.
pub(crate) fn strategy(
    search: impl FnOnce(&mut Budget) -> Verdict,
    budget: &mut Budget,
) -> Verdict {
    budget.count_as(Strategy, search, Verdict::is_decided)
}

/// Tries the device sizes that are nearest to their targets. This stage runs only if some size has
/// several possible lengths. The closure `nearest_first` receives the number of pushes that it may
/// spend on each choice of sizes.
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

/// Removes unnecessary nets from a conflict. This stage gets more pushes if the proof of the
/// conflict took more pushes. The closure `drop_nets` does the work, and returns true if it has
/// determined which nets the conflict needs.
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
    // If the problem has splitters or rings, each subset of the nets must be placed from scratch.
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

/// Recovers routes from a chip's coupler settings, with no limit other than the overall budget.
/// This stage is needed if the chip's state lists no routes, or if a net may have been renamed.
pub(crate) fn recognise<Routes>(
    find: impl FnOnce(&mut Budget) -> Routes,
    has_found_any: fn(&Routes) -> bool,
    budget: &mut Budget,
) -> Routes {
    budget.count_as(Recognise, find, has_found_any)
}

/// Routes the new nets around the kept nets, with no limit other than the overall budget. If the
/// new nets do not fit, the closure `route` calls `moving`.
pub(crate) fn keep<Kept>(
    route: impl FnOnce(&mut Budget) -> Kept,
    is_routed: fn(&Kept) -> bool,
    budget: &mut Budget,
) -> Kept {
    budget.count_as(Keep, route, is_routed)
}

/// The job of choosing kept nets to move, so that the new nets have room.
pub(crate) trait Moving {
    /// A routing of the whole problem, together with a list of the kept nets that were moved.
    type Move;

    /// Whether every pin of the problem is known, so that nothing has to be placed.
    fn has_known_pins(&self) -> bool;

    /// The number of arcs in the kept routes.
    fn kept_arcs(&self) -> usize;

    /// Whether `found` is proved to move as few nets as possible.
    fn is_fewest(&self, found: &Self::Move) -> bool;

    /// Runs several negotiations, each starting from the kept routes. Returns the result that moves
    /// the fewest nets.
    fn displace(&mut self, pushes: u64, budget: &mut Budget) -> Answer<Self::Move, ()>;

    /// Routes whole devices again from scratch. A refutation means that moving kept nets cannot
    /// make the problem routable.
    fn replace(&mut self, budget: &mut Budget) -> Answer<Self::Move, ()>;

    /// Searches for a routing that moves as few kept nets as possible. `in_hand` holds the best
    /// routing found so far, if any. That routing is returned if it turns out to be optimal.
    fn move_fewest(
        &mut self,
        in_hand: &mut Option<Self::Move>,
        budget: &mut Budget,
    ) -> Answer<Self::Move, ()>;

    /// Reroutes, from scratch, every net that is allowed to move.
    fn move_all(&mut self, budget: &mut Budget) -> Answer<Self::Move, ()>;
}

/// Moves as few kept nets as possible. Without `--may-move`, a kept net is moved only if it breaks
/// a relation.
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

/// The number of pushes allowed for each stage that tries to reduce the number of moved nets. This
/// is roughly enough to route all the kept nets from scratch.
pub(crate) fn moving_pushes(kept_arcs: usize, options: &Options) -> u64 {
    let per_effort = Allowance::new(20_000, options.tuning.move_work).at(kept_arcs);
    per_effort.saturating_mul(options.effort.max(1).into())
}

/// The number of pushes allowed for testing whether some kept nets block a set of other nets.
/// `nets_to_route` is the size of that set.
pub(crate) fn trial_pushes(nets_to_route: usize) -> u64 {
    Allowance::new(200_000, 50_000).at(nets_to_route)
}

/// Tries to put one moved net back on its earlier route. This stage is skipped once the number of
/// moved nets is known to be minimal. The closure `route` routes the other nets around the restored
/// net, and takes a limit on pushes as its argument. `nets_to_route` is the number of those other
/// nets.
pub(crate) fn give_back<Move>(
    nets_to_route: usize,
    route: impl FnOnce(u64, &mut Budget) -> Option<Move>,
    budget: &mut Budget,
) -> Option<Move> {
    let pushes = trial_pushes(nets_to_route);
    let answer: Answer<Move> = budget.stage(GiveBack, |it| route(pushes, it).into());
    answer.found()
}
