//! The lines of a summary that are about the shifters, and about the settings that must change.

use crate::problem::{Changes, CouplerSetting, CouplerState, Drive, Solution};
use crate::support::text::{rounded, tidy};

/// The line that says how the phases are set, or `None` if the solution sets none.
pub(super) fn phases(solution: &Solution) -> Option<String> {
    let has_heaters = solution.couplers.iter().any(|it| it.heaters.is_some());
    let how = match (has_heaters, solution.phases.as_ref().map(Vec::len)) {
        (false, None) => return None,
        (false, Some(0)) => "all 0".into(),
        (false, Some(count)) => format!("set on {}", counted(count, "waveguide")),
        (true, None | Some(0)) => "set by the heaters".into(),
        (true, Some(count)) => {
            format!("set by the heaters, and on {}", counted(count, "waveguide"))
        }
    };
    Some(format!("phases: {how}"))
}

/// The line that sums up the drive, or `None` if the solution has no drive.
pub(super) fn drive(solution: &Solution) -> Option<String> {
    let all = solution.drive.as_ref()?;
    let Some(greatest) = all
        .iter()
        .max_by(|one, other| one.rad.total_cmp(&other.rad))
    else {
        return Some("drive: none is needed".into());
    };
    let total = Drive {
        rad: all.iter().map(|it| it.rad).sum(),
        mw: all.iter().map(|it| it.mw).sum(),
        ..*greatest
    };
    Some(format!(
        "drive: {} on {}, at most {}",
        amount(&total, rounded),
        counted(all.len(), "shifter"),
        amount(greatest, rounded)
    ))
}

/// The lines that list the couplers, the phases and the drives that must change.
pub(super) fn settings_to_change(changes: &Changes) -> Vec<String> {
    let mut lines = vec![format!("couplers to change: {}", changes.couplers.len())];
    let shows_heaters = changes.drive.is_empty();
    lines.extend(changes.couplers.iter().map(|it| coupler(it, shows_heaters)));
    if !changes.phases.is_empty() {
        lines.push(format!("phases to change: {}", changes.phases.len()));
    }
    let phases = changes.phases.iter();
    lines.extend(phases.map(|it| format!("  {} to {} rad", it.arc, tidy(it.phase))));
    if !changes.drive.is_empty() {
        lines.push(format!("drives to change: {}", changes.drive.len()));
    }
    let precise = |number| tidy(number).to_string();
    let drives = changes.drive.iter();
    lines.extend(drives.map(|it| format!("  {} to {}", it.shifter, amount(it, precise))));
    lines
}

fn coupler(setting: &CouplerSetting, shows_heaters: bool) -> String {
    let mut line = format!("  {} to {}", setting.coupler, setting.state);
    if setting.state == CouplerState::Partial {
        line += &format!(" {}", tidy(setting.ratio));
    }
    let phases = setting.heaters.filter(|_| shows_heaters);
    match (phases.map(|both| both.map(tidy)), setting.heated_arm) {
        (None, _) => line,
        (Some(both), Some(arm)) => {
            format!("{line}, heater {arm} at {} rad", both[usize::from(arm)])
        }
        (Some([one, other]), None) => format!("{line}, heaters {one} and {other} rad"),
    }
}

/// The size of `drive` in radians, and in milliwatts if they are known. `written` formats a number.
fn amount(drive: &Drive, written: impl Fn(f64) -> String) -> String {
    let power = drive.mw.map(|mw| format!(" ({} mW)", written(mw)));
    format!("{} rad{}", written(drive.rad), power.unwrap_or_default())
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
