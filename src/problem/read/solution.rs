//! Reads a solution from parsed JSON. Unknown keys are ignored, since later releases may add keys.

use super::heat::drive;
use super::names::{phase, share};
use super::problem::check_version;
use crate::mesh::{ArcName, CouplerName};
use crate::problem::shifters::PhaseSetting;
use crate::problem::solution::{
    Achieved, AchievedSize, Arrival, Changes, ChosenPort, Conflict, CouplerSetting, Drain, Failure,
    MissingNet, Partial, PlacedSplitter, RoutedNet, Solution, StageStats, Stats, Status, Unit,
};
use crate::support::error::Result;
use crate::support::input::{Field, Value};

const KEYS: [&str; 31] = [
    "version",
    "name",
    "status",
    "reason",
    "failure",
    "limit",
    "wire_length",
    "wire_bound",
    "loss_db",
    "loss_bound_db",
    "shared_couplers",
    "shared_bound",
    "least_for_sizes",
    "changes",
    "conflict",
    "bottleneck",
    "splitters",
    "drains",
    "ports",
    "achieved",
    "warnings",
    "nets",
    "couplers",
    "arrivals",
    "partial",
    "figures",
    "stats",
    "unit",
    "phases",
    "unset_phases",
    "drive",
];

impl Solution {
    /// Reads one solution from JSON. Unknown fields are ignored.
    pub fn from_json(text: &str) -> Result<Self> {
        solution(&Value::from_json(text.trim_start_matches('\u{feff}'))?)
    }
}

pub(crate) fn solution(value: &Value) -> Result<Solution> {
    let table = Field::root(value).open_table(&KEYS)?;
    check_version(&table)?;
    let mut solution = Solution::new(
        &table.optional("name", Field::name)?.unwrap_or_default(),
        table.require("status")?.parse()?,
    );
    solution.reason = table.optional("reason", Field::name)?;
    solution.failure = table.optional("failure", |field| field.parse())?;
    if solution.status == Status::Unknown && solution.failure.is_none() {
        solution.failure = solution
            .reason
            .as_deref()
            .and_then(Failure::from_old_reason);
    }
    solution.limit = table.optional("limit", |field| field.parse())?;
    solution.wire_length = table.optional("wire_length", count)?;
    solution.wire_bound = table.optional("wire_bound", count)?;
    solution.loss_db = table.optional("loss_db", amount)?;
    solution.loss_bound_db = table.optional("loss_bound_db", amount)?;
    solution.shared_couplers = table.optional("shared_couplers", count)?;
    solution.shared_bound = table.optional("shared_bound", count)?;
    solution.least_for_sizes = table
        .optional("least_for_sizes", |field| field.switch())?
        .unwrap_or(false);
    solution.changes = table.optional("changes", changes)?;
    solution.conflict = table.optional("conflict", conflict)?;
    solution.bottleneck = table.each("bottleneck", arc)?;
    solution.splitters = table.each("splitters", placed_splitter)?;
    solution.drains = table.each("drains", drain)?;
    solution.ports = table.each("ports", chosen_port)?;
    solution.achieved = table.each("achieved", achieved)?;
    solution.warnings = table.each("warnings", Field::name)?;
    solution.nets = table.each("nets", routed_net)?;
    solution.couplers = table.each("couplers", setting)?;
    solution.phases = table.optional("phases", |field| field.each(phase_setting))?;
    solution.unset_phases = table.optional("unset_phases", |field| field.each(Field::name))?;
    solution.drive = table.optional("drive", |field| field.each(drive))?;
    solution.unit = table.optional("unit", unit)?.flatten();
    solution.arrivals = table.each("arrivals", arrival)?;
    solution.partial = table.optional("partial", partial)?;
    solution.figures = table.entries("figures")?.map(figure).collect();
    solution.stats = table.optional("stats", stats)?.unwrap_or_default();
    let stages = table.optional("stats", |field| {
        field.open_table(&["stages"])?.each("stages", stage)
    })?;
    solution.stages = stages.unwrap_or_default();
    Ok(solution)
}

/// Reads a figure that a strategy reports. `true` counts as 1. Any other value that is not a number
/// becomes NaN, so that a flawed figure does not spoil a legal routing.
fn figure((name, field): (&str, Field<'_>)) -> (String, f64) {
    let value = field.as_number().or(field.switch().ok().map(f64::from));
    (name.into(), value.unwrap_or(f64::NAN))
}

fn conflict(field: Field<'_>) -> Result<Conflict> {
    let table = field.open_table(&["nets", "minimal"])?;
    Ok(Conflict {
        nets: table.each("nets", Field::name)?,
        minimal: table.require("minimal")?.switch()?,
    })
}

fn placed_splitter(field: Field<'_>) -> Result<PlacedSplitter> {
    let table = field.open_table(&["name", "coupler"])?;
    Ok(PlacedSplitter {
        name: table.require("name")?.name()?,
        coupler: coupler(table.require("coupler")?)?,
    })
}

fn drain(field: Field<'_>) -> Result<Drain> {
    let table = field.open_table(&["from", "path"])?;
    Ok(Drain {
        from: table.require("from")?.name()?,
        path: table.require("path")?.each(arc)?,
    })
}

fn chosen_port(field: Field<'_>) -> Result<ChosenPort> {
    let table = field.open_table(&["net", "sink", "port"])?;
    let sink = table.optional("sink", |field| field.integer(0..=u32::MAX))?;
    Ok(ChosenPort {
        net: table.require("net")?.name()?,
        sink,
        port: table.require("port")?.name()?,
    })
}

/// Reads a number that is not negative.
fn amount(field: Field<'_>) -> Result<f64> {
    field.number(0.0..=f64::MAX)
}

fn seconds(field: Field<'_>) -> Result<f64> {
    field.number(0.0..=1e9)
}

fn count(field: Field<'_>) -> Result<u64> {
    field.integer(0..=u64::MAX)
}

fn arc(field: Field<'_>) -> Result<ArcName> {
    field.text().map(ArcName::of_any_chip)
}

fn coupler(field: Field<'_>) -> Result<CouplerName> {
    field.text().map(CouplerName::of_any_chip)
}

fn routed_net(field: Field<'_>) -> Result<RoutedNet> {
    let table = field.open_table(&["name", "paths"])?;
    let paths = table.require("paths")?.each(|path| path.each(arc))?;
    Ok(RoutedNet {
        name: table.require("name")?.name()?,
        paths,
    })
}

fn setting(field: Field<'_>) -> Result<CouplerSetting> {
    let table =
        field.open_table(&["coupler", "state", "ratio", "heaters", "heated_arm", "idle"])?;
    let coupler = coupler(table.require("coupler")?)?;
    let state = table.require("state")?.parse()?;
    Ok(CouplerSetting {
        coupler,
        state,
        ratio: share(table.require("ratio")?)?,
        heaters: table.optional("heaters", heaters)?,
        heated_arm: table.optional("heated_arm", |field| field.integer(0..=1))?,
        is_idle: table.optional("idle", |field| field.switch())? == Some(true),
    })
}

pub(super) const ARMS_CURE: &str = "a coupler has two heaters; write [arm 0, arm 1]";

fn heaters(field: Field<'_>) -> Result<[f64; 2]> {
    let both = field.each(phase)?.try_into();
    both.map_err(|_| field.error(ARMS_CURE))
}

pub(super) fn phase_setting(field: Field<'_>) -> Result<PhaseSetting> {
    let table = field.open_table(&["arc", "phase"])?;
    Ok(PhaseSetting {
        arc: arc(table.require("arc")?)?,
        phase: phase(table.require("phase")?)?,
    })
}

fn unit(field: Field<'_>) -> Result<Option<Unit>> {
    let table = field.open_table(&["length_um", "delay_ps"])?;
    let length = table.optional("length_um", amount)?.map(Unit::LengthUm);
    Ok(length.or(table.optional("delay_ps", amount)?.map(Unit::DelayPs)))
}

fn arrival(field: Field<'_>) -> Result<Arrival> {
    let table = field.open_table(&[
        "net",
        "pin",
        "passes",
        "length_um",
        "delay_ps",
        "loss_db",
        "power",
    ])?;
    let number = |key| table.optional(key, amount);
    Ok(Arrival {
        net: table.require("net")?.name()?,
        pin: arc(table.require("pin")?)?,
        passes: table.require("passes")?.integer(0..=u32::MAX)?,
        length_um: number("length_um")?,
        delay_ps: number("delay_ps")?,
        loss_db: number("loss_db")?,
        power: share(table.require("power")?)?,
    })
}

fn achieved(field: Field<'_>) -> Result<Achieved> {
    let table = field.open_table(&["device", "sizes"])?;
    let device = table.require("device")?.name()?;
    let first = achieved_size(field)?;
    Ok(Achieved {
        device,
        length: first.length,
        length_um: first.length_um,
        delay_ps: first.delay_ps,
        fsr_ghz: first.fsr_ghz,
        sizes: table.each("sizes", achieved_size)?,
    })
}

fn achieved_size(field: Field<'_>) -> Result<AchievedSize> {
    let table = field.open_table(&["length", "length_um", "delay_ps", "fsr_ghz"])?;
    let number = |key| table.optional(key, |field| field.number(f64::MIN..=f64::MAX));
    Ok(AchievedSize {
        length: table.require("length")?.integer(i64::MIN..=i64::MAX)?,
        length_um: number("length_um")?,
        delay_ps: number("delay_ps")?,
        fsr_ghz: number("fsr_ghz")?,
    })
}

fn changes(field: Field<'_>) -> Result<Changes> {
    let table = field.open_table(&[
        "kept", "found", "moved", "routed", "dropped", "fewest", "couplers", "phases", "drive",
    ])?;
    let names = |key| table.each(key, Field::name);
    Ok(Changes {
        kept: names("kept")?,
        found: names("found")?,
        moved: names("moved")?,
        routed: names("routed")?,
        dropped: names("dropped")?,
        fewest: table.require("fewest")?.switch()?,
        couplers: table.each("couplers", setting)?,
        phases: table.each("phases", phase_setting)?,
        drive: table.each("drive", drive)?,
    })
}

fn partial(field: Field<'_>) -> Result<Partial> {
    let table = field.open_table(&["wire_length", "nets", "missing"])?;
    let missing = table.each("missing", |field| {
        let table = field.open_table(&["name", "blocked_by"])?;
        Ok(MissingNet {
            name: table.require("name")?.name()?,
            blocked_by: table.each("blocked_by", Field::name)?,
        })
    })?;
    Ok(Partial {
        wire_length: count(table.require("wire_length")?)?,
        nets: table.each("nets", routed_net)?,
        missing,
    })
}

fn stage(field: Field<'_>) -> Result<StageStats> {
    let table = field.open_table(&[
        "name",
        "calls",
        "answers",
        "pushes",
        "seconds",
        "total_pushes",
        "total_seconds",
    ])?;
    let counted = |key| table.optional(key, count).map(Option::unwrap_or_default);
    let timed = |key| table.optional(key, seconds).map(Option::unwrap_or_default);
    Ok(StageStats {
        name: table.require("name")?.name()?,
        calls: counted("calls")?,
        answers: counted("answers")?,
        pushes: counted("pushes")?,
        seconds: timed("seconds")?,
        total_pushes: counted("total_pushes")?,
        total_seconds: timed("total_seconds")?,
    })
}

fn stats(field: Field<'_>) -> Result<Stats> {
    let table = field.open_table(&["pushes", "pops", "peak_arena_bytes", "seconds"])?;
    let counted = |key| table.optional(key, count).map(Option::unwrap_or_default);
    Ok(Stats {
        pushes: counted("pushes")?,
        pops: counted("pops")?,
        peak_arena_bytes: counted("peak_arena_bytes")?,
        seconds: table.optional("seconds", seconds)?.unwrap_or_default(),
    })
}
