//! Expanding a benchmark into its sweep points. The problems at each point are either generated or
//! read from files.

use std::path::PathBuf;

use super::conditions::{self, Conditions};
use super::fields::{column, get_field, leaves, set_field};
use super::study::{ListedProblem, ProblemSource, SweepPoint};
use crate::generators::Generator;
use crate::harness::groups::grouped;
use crate::problem::read_problems;
use crate::support::error::{Error, Result};
use crate::support::input::{Field, Table, Value, quoted};
use crate::support::text::thousands;

/// The most sweep points in a whole study.
const MAX_POINTS: usize = 100_000;
/// The most problems that a whole study may read from files.
const MAX_LISTED: usize = 1_000_000;
/// The maximum number of problem copies in a study. When a sweep changes a field, every problem is
/// copied once for each sweep point.
const MAX_COPIES: usize = 200_000;
/// The limit on the total size of all copied problems in a study, in bytes of JSON.
const MAX_COPIED_BYTES: usize = 100_000_000;

/// A sweep point under construction. It holds the parameter values chosen so far, along with a
/// generator, a list of problems, or a point whose conditions are still to be set.
#[derive(Clone)]
struct DraftPoint<T> {
    settings: Vec<(String, String)>,
    source: T,
}

impl<T> DraftPoint<T> {
    fn new(source: T) -> Self {
        Self {
            settings: Vec::new(),
            source,
        }
    }

    fn finish(self, source: impl FnOnce(T) -> ProblemSource) -> SweepPoint {
        SweepPoint {
            settings: self.settings,
            source: source(self.source),
            conditions: Conditions::default(),
        }
    }
}

impl DraftPoint<SweepPoint> {
    /// A draft that goes on from a finished `point`.
    fn around(mut point: SweepPoint) -> Self {
        Self {
            settings: std::mem::take(&mut point.settings),
            source: point,
        }
    }
}

/// Counters for the benchmarks that have been read so far. They are used to enforce the limits on a
/// study's size.
#[derive(Default)]
pub(crate) struct Tally {
    points: usize,
    listed: usize,
    copies: usize,
    copied_bytes: usize,
}

/// Adds `more` to `count`, and fails if the sum is above `limit`.
fn add(count: &mut usize, more: usize, limit: usize, what: &str) -> Result<()> {
    *count = count.saturating_add(more);
    if *count > limit {
        let limit = thousands(limit as u64);
        return Err(Error::new(format!(
            "the study has over {limit} {what}, which is the limit; split it"
        )));
    }
    Ok(())
}

/// The number of combinations of the values in `fields`.
fn combinations<'a>(fields: impl Iterator<Item = Field<'a>>) -> usize {
    let count = |field: Field<'_>| match field.value {
        Value::List(values) => values.len().max(1),
        _ => 1,
    };
    fields.map(count).fold(1, usize::saturating_mul)
}

/// Returns `items` unchanged, after checking that there is at least one item and that no two items
/// have the same `name`. Errors point to `list`, the field that the items came from.
pub(crate) fn require_distinct<T>(
    list: &Field<'_>,
    what: &str,
    items: Vec<T>,
    name: impl Fn(&T) -> String,
) -> Result<Vec<T>> {
    let mut names: Vec<_> = items
        .iter()
        .map(|item| name(item).to_lowercase().replace('_', "-"))
        .collect();
    names.sort_unstable();
    match names.windows(2).find(|pair| pair[0] == pair[1]) {
        Some(pair) => Err(list.error(format!(
            "{} stands twice; give each a {what} of its own",
            quoted(&pair[0])
        ))),
        None if items.is_empty() => Err(list.error("the list is empty; add to it")),
        None => Ok(items),
    }
}

/// Adds the parameter `name` to a sweep. Every point in `points` is copied once for each value in
/// `field`. The callback `read` parses a value, and the callback `set` applies the value to a copy.
fn extend_sweep<T: Clone>(
    points: &[DraftPoint<T>],
    name: &str,
    field: Field<'_>,
    read: impl Fn(&Field<'_>) -> Result<String>,
    set: impl Fn(&mut T, &str) -> Result<()>,
) -> Result<Vec<DraftPoint<T>>> {
    let values = field.one_or_each(|value| read(&value))?;
    let values = require_distinct(&field, "value", values, String::clone)?;
    let mut extended = Vec::new();
    for point in points {
        for value in &values {
            let mut point = point.clone();
            field.place(set(&mut point.source, value))?;
            point.settings.push((name.into(), value.clone()));
            extended.push(point);
        }
    }
    Ok(extended)
}

/// The sweep points for a family of generated problems. `table` lists values for the parameters in
/// `names`, and each combination of values becomes one point. `count` is the number of problems per
/// point.
pub(super) fn of_family(
    table: &Table<'_>,
    names: &[&str],
    generator: Generator,
    count: u64,
    tally: &mut Tally,
) -> Result<Vec<SweepPoint>> {
    let is_custom = generator.is_custom();
    let read = |field: &Field<'_>| {
        if is_custom {
            field.as_written()
        } else {
            field.scalar()
        }
    };
    let size = combinations(names.iter().filter_map(|name| table.get(name)));
    table.place(add(&mut tally.points, size, MAX_POINTS, "points"))?;
    let mut points = vec![DraftPoint::new(generator)];
    for &name in names {
        if let Some(field) = table.get(name) {
            let set = |generator: &mut Generator, value: &str| generator.set(name, value);
            points = extend_sweep(&points, name, field, read, set)?;
        }
    }
    let source = |generator| ProblemSource::Family { generator, count };
    Ok(points.into_iter().map(|it| it.finish(source)).collect())
}

/// One copy of `points` for each combination of the conditions that `table` lists. `own` holds the
/// parameters of the benchmark's family, whose names come before those of the conditions.
pub(super) fn under_conditions(
    points: Vec<SweepPoint>,
    table: &Table<'_>,
    own: &[&str],
    tally: &mut Tally,
) -> Result<Vec<SweepPoint>> {
    let keys = conditions::KEYS
        .into_iter()
        .filter(|key| !own.contains(key));
    let fields: Vec<_> = keys
        .filter_map(|key| Some((key, table.get(key)?)))
        .collect();
    let more = combinations(fields.iter().map(|&(_, field)| field)) - 1;
    for point in &points {
        table.place(match &point.source {
            ProblemSource::Family { .. } => add(&mut tally.points, more, MAX_POINTS, "points"),
            ProblemSource::Listed(problems) => count_copies(problems, more, tally),
        })?;
    }
    let mut points: Vec<_> = points.into_iter().map(DraftPoint::around).collect();
    for (key, field) in fields {
        if points
            .iter()
            .flat_map(|it| &it.settings)
            .any(|(name, _)| name == key)
        {
            return Err(field.error("it stands in \"sweep\" too; keep one"));
        }
        let set = |point: &mut SweepPoint, value: &str| point.conditions.set(key, value);
        points = extend_sweep(&points, key, field, |it| it.scalar(), set)?;
    }
    let finish = |DraftPoint { settings, source }| SweepPoint { settings, ..source };
    Ok(points.into_iter().map(finish).collect())
}

/// The sweep points for the problems in the files at `paths`. If `sweep` is a table, its values are
/// assigned to the problems' fields. If `sweep` is a list of field names, problems with equal
/// values in those fields form one point.
pub(super) fn of_files(
    paths: &[PathBuf],
    sweep: Option<Field<'_>>,
    tally: &mut Tally,
) -> Result<Vec<SweepPoint>> {
    let mut entries = Vec::new();
    for path in paths {
        let read = read_problems(path)?;
        add(
            &mut tally.listed,
            read.len(),
            MAX_LISTED,
            "problems in files",
        )?;
        entries.extend(read);
    }
    let problems = (0..)
        .zip(entries)
        .map(|(index, entry)| ListedProblem { index, entry })
        .collect();
    let points = match sweep {
        Some(table) if matches!(table.value, Value::Table(_)) => {
            with_fields_set(problems, table, tally)?
        }
        Some(names) => grouped_by_fields(problems, names)?,
        None => vec![DraftPoint::new(problems)],
    };
    Ok(points
        .into_iter()
        .map(|it| it.finish(ProblemSource::Listed))
        .collect())
}

/// One copy of `problems` for each sweep point. `table` lists values for some fields, and each copy
/// has those fields set to one combination of the values.
fn with_fields_set(
    problems: Vec<ListedProblem>,
    table: Field<'_>,
    tally: &mut Tally,
) -> Result<Vec<DraftPoint<Vec<ListedProblem>>>> {
    let fields = leaves("", table)?;
    let size = combinations(fields.iter().map(|&(_, field)| field));
    table.place(count_copies(&problems, size, tally))?;
    let mut points = vec![DraftPoint::new(problems)];
    for (path, field) in fields {
        let set = |problems: &mut Vec<ListedProblem>, value: &str| {
            for problem in problems {
                set_field(&mut problem.entry, &path, value)?;
            }
            Ok(())
        };
        points = extend_sweep(&points, &column(&path), field, |it| it.as_written(), set)?;
    }
    Ok(points)
}

/// Groups `problems` by the values of certain fields. `names` lists those fields.
fn grouped_by_fields(
    problems: Vec<ListedProblem>,
    names: Field<'_>,
) -> Result<Vec<DraftPoint<Vec<ListedProblem>>>> {
    let fields = names.one_or_each(|field| Ok((field.text()?, field)))?;
    let mut singles = Vec::new();
    for problem in problems {
        let mut single = DraftPoint::new(problem);
        for &(path, field) in &fields {
            let value = field.place(get_field(&single.source.entry, path))?;
            single.settings.push((column(path), value));
        }
        singles.push(single);
    }
    let groups = grouped(singles, |single| single.settings.clone()).into_iter();
    let points = groups.map(|(settings, singles)| DraftPoint {
        settings,
        source: singles.into_iter().map(|single| single.source).collect(),
    });
    Ok(points.collect())
}

/// Adds the points and problem copies of one sweep to `tally`. `size` is the number of points, and
/// each point has its own copy of `problems`.
fn count_copies(problems: &[ListedProblem], size: usize, tally: &mut Tally) -> Result<()> {
    add(&mut tally.points, size, MAX_POINTS, "points")?;
    let copies = size.saturating_mul(problems.len());
    add(&mut tally.copies, copies, MAX_COPIES, "swept problems")?;
    for problem in problems.iter().flat_map(|it| &it.entry.problem) {
        let bytes = size.saturating_mul(problem.to_json().len());
        add(
            &mut tally.copied_bytes,
            bytes,
            MAX_COPIED_BYTES,
            "bytes of swept problems",
        )?;
    }
    Ok(())
}
