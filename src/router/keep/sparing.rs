//! Routing that avoids the rivals. A rival is a light path that would be in use under another
//! reading of the chip's settings.

use super::rivals::{Rival, first_cut, of_staying_circuits, with_rivals_blocked};
use super::task::KeepTask;
use crate::problem::{Changes, Instance, Ratios, Solution, Status};
use crate::search::Budget;

/// Routes `task` so that no rival is cut, if that is possible.
///
/// The first try ignores the `rivals`. If it cuts a rival, a second try routes round all the
/// rivals. If the second try fails, the first routing is accepted only if nets may move and it cuts
/// no rival of a `--stay` net.
pub(super) fn route_sparing(
    task: &mut KeepTask<'_>,
    rivals: &[Rival],
    ratios: &Ratios,
    budget: &mut Budget,
) -> Solution {
    let instance = task.instance;
    let graph = instance.graph();
    let heedless = task.route(graph, budget);
    let (Some(changes), [first_rival, ..]) = (heedless.changes.clone(), rivals) else {
        return heedless;
    };
    let Some(cut) = first_cut(graph, rivals, ratios, &heedless) else {
        return noting_spared(heedless, first_rival, instance);
    };
    let protected = of_staying_circuits(&instance.schematic, rivals, &task.staying);
    let forbidden_cut = first_cut(graph, &protected, ratios, &heedless);

    let mut careful = task.route(&with_rivals_blocked(graph, rivals), budget);
    if careful.failure.is_some() {
        return careful;
    }
    if first_cut(graph, rivals, ratios, &careful).is_none()
        && let Some(careful_changes) = &mut careful.changes
    {
        let moves_no_more = careful_changes.moved.len() <= changes.moved.len();
        if moves_no_more || forbidden_cut.is_some() {
            // Only the first try can prove that the fewest nets move, since part of the chip was
            // blocked in the second try.
            careful_changes.fewest = changes.fewest && moves_no_more;
            return noting_spared(careful, cut, instance);
        }
    }

    let mut solution = match forbidden_cut {
        Some(cut) => refusal(cut, "leave its circuit out of --stay", instance),
        None if task.may_move() => noting_cut(heedless, changes, cut, instance),
        None => refusal(cut, "give --may-move", instance),
    };
    // Both tries ran on one budget, so the statistics of the second try include the work of the
    // first.
    solution.stats = careful.stats;
    solution.stages = careful.stages;
    solution.limit = careful.limit;
    solution
}

/// Adds a warning to `solution` that the settings are ambiguous, and that `rival` is left intact.
fn noting_spared(mut solution: Solution, rival: &Rival, instance: &Instance) -> Solution {
    let warning = format!("{}; that stays too", rival.wording(instance));
    solution.warnings.push(warning);
    solution
}

/// Adds a warning to `solution` that it cuts `rival`. Cutting a rival may amount to moving a net,
/// so this also withdraws the claim in `changes` that the fewest nets move.
fn noting_cut(
    mut solution: Solution,
    changes: Changes,
    rival: &Rival,
    instance: &Instance,
) -> Solution {
    solution.changes = Some(Changes {
        fewest: false,
        ..changes
    });
    let warning = format!("{}, and that is cut", rival.wording(instance));
    solution.warnings.push(warning);
    solution
}

/// The answer to give when the new routes would cut `rival`, and the user has not allowed that.
fn refusal(rival: &Rival, other_cure: &str, instance: &Instance) -> Solution {
    let rival = rival.wording(instance);
    let cure = format!("name the port that it uses in place of any, or {other_cure}");
    let mut refusal = Solution::new(&instance.problem().name, Status::Unknown);
    refusal.reason = Some(format!("{rival}, which the new routes would cut; {cure}"));
    refusal
}
