//! Routing that avoids the rivals. A rival is a light path that would be in use under another
//! reading of the chip's settings.

use super::rivals::{Rival, first_cut, of_staying_circuits, with_rivals_blocked};
use super::task::KeepTask;
use crate::problem::{Changes, Instance, Ratios, Solution, Status};
use crate::search::Budget;

/// Routes `task` without cutting any rival, if possible.
///
/// The first attempt ignores the `rivals`. If its routing cuts a rival, a second attempt routes
/// around all the rivals. The second attempt may fail, or move more nets than the first. In either
/// case the first routing is preferred, on two conditions: nets are allowed to move, and no rival
/// of a `--stay` net is cut.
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
            // Only the first attempt can prove that the number of moved nets is minimal, because
            // the second attempt could not use the whole chip.
            careful_changes.fewest = changes.fewest && moves_no_more;
            return noting_spared(careful, cut, instance);
        }
    }

    let mut solution = match forbidden_cut {
        Some(cut) => refusal(cut, "leave its circuit out of --stay", instance),
        None if task.may_move() => noting_cut(heedless, changes, cut, instance),
        None => refusal(cut, "give --may-move", instance),
    };
    // Both attempts used one budget, so the second attempt's statistics cover all the work.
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

/// Warns in `solution` that the routing cuts `rival`. The rival could be a real net, and cutting it
/// would count as moving that net. So this function also removes from `changes` the claim that the
/// fewest nets move.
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
