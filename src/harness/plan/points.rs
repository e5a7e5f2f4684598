//! The problems of a benchmark: a family with its sweep, or files with theirs.

use std::path::{Path, PathBuf};

use serde_json::Value as Json;

use super::{Point, Source};
use crate::generators::Generator;
use crate::harness::row::Size;
use crate::harness::store::results::grouped;
use crate::problem::{Entry, Problem, read_problems};
use crate::support::error::{Error, Result};
use crate::support::input::{Field, Table, Value, quoted};
use crate::support::text::thousands;

/// These hold for all the benchmarks of a study together.
const MAX_POINTS: usize = 100_000;
const MAX_LISTED: usize = 1_000_000;
/// A sweep that sets a field makes a copy of each problem for each point.
/// Their size is that of their JSON.
const MAX_COPIES: usize = 200_000;
const MAX_COPIED_BYTES: usize = 100_000_000;

type Settings = Vec<(String, String)>;

/// What the benchmarks of a study have spelt out to so far.
#[derive(Default)]
pub(crate) struct Tally {
    points: usize,
    listed: usize,
    copies: usize,
    copied_bytes: usize,
}

/// Adds `more` to `count`, which must stay within `limit`.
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
    let count = |field: Field<'_>| {
        if let Value::List(values) = field.value {
            values.len().max(1)
        } else {
            1
        }
    };
    fields.map(count).fold(1, usize::saturating_mul)
}

/// Refuses an empty list, and two items of one name.
pub(crate) fn distinct<T>(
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

/// Each of `points` with each of the values in `field`.
fn times<T: Clone>(
    points: &[(Settings, T)],
    name: &str,
    field: Field<'_>,
    read: impl Fn(&Field<'_>) -> Result<String>,
    set: impl Fn(&mut T, &str) -> Result<()>,
) -> Result<Vec<(Settings, T)>> {
    let values = distinct(
        &field,
        "value",
        field.one_or_each(|value| read(&value))?,
        String::clone,
    )?;
    let with = |((mut settings, mut point), value): ((Settings, T), &String)| {
        field.place(set(&mut point, value))?;
        settings.push((name.into(), value.clone()));
        Ok((settings, point))
    };
    points
        .iter()
        .flat_map(|point| values.iter().map(|value| (point.clone(), value)))
        .map(with)
        .collect()
}

/// Every combination of the values that `table` gives the parameters `names`.
pub(crate) fn of_family(
    table: &Table<'_>,
    names: &[&str],
    generator: Generator,
    count: u64,
    tally: &mut Tally,
) -> Result<Vec<Point>> {
    let read = if generator.is_custom() {
        |field: &Field<'_>| field.as_written()
    } else {
        |field: &Field<'_>| field.scalar()
    };
    let size = combinations(names.iter().filter_map(|name| table.get(name)));
    table.place(add(&mut tally.points, size, MAX_POINTS, "points"))?;
    let mut points = vec![(Settings::new(), generator)];
    for (name, field) in names
        .iter()
        .filter_map(|&name| Some((name, table.get(name)?)))
    {
        points = times(&points, name, field, read, |generator, value| {
            generator.set(name, value)
        })?;
    }
    Ok(points
        .into_iter()
        .map(|(settings, it)| Point {
            settings,
            source: Source::Family(it, count),
        })
        .collect())
}

/// The files that `field` names, each once, from `folder`.
/// A name that is no file's is taken as a pattern.
pub(crate) fn files(field: Field<'_>, folder: &Path) -> Result<Vec<PathBuf>> {
    let matches = |field: Field<'_>| {
        let name = field.text()?;
        let path = folder.join(field.text()?);
        if path.exists() || !name.contains(['*', '?', '[']) {
            return Ok(vec![path]);
        }
        let pattern = Path::new(&glob::Pattern::escape(&folder.to_string_lossy())).join(name);
        let visible = glob::MatchOptions {
            require_literal_leading_dot: true,
            ..glob::MatchOptions::new()
        };
        let found = glob::glob_with(&pattern.to_string_lossy(), visible).map_err(|cause| {
            field.error(format!(
                "{} is no pattern ({}); mend it",
                quoted(name),
                cause.msg
            ))
        })?;
        let found = found
            .collect::<std::result::Result<Vec<_>, _>>()
            .map_err(|cause| {
                Error::new("cannot list it; check its permissions").in_file(cause.path().display())
            })?;
        match found
            .into_iter()
            .filter(|path| path.is_file())
            .collect::<Vec<_>>()
        {
            none if none.is_empty() => Err(field.error(format!(
                "no file matches {}; check the pattern",
                quoted(name)
            ))),
            found => Ok(found),
        }
    };
    let paths = field.one_or_each(matches)?.concat();
    match grouped(paths, |path| crate::support::output::destination(path)) {
        none if none.is_empty() => Err(field.error("the list is empty; add to it")),
        groups => Ok(groups
            .into_iter()
            .map(|(_, mut same)| same.swap_remove(0))
            .collect()),
    }
}

/// The problems of `paths`. A `sweep` sorts them by the fields that it names, or gives fields the
/// values that it lists.
pub(crate) fn of_files(
    paths: &[PathBuf],
    sweep: Option<Field<'_>>,
    tally: &mut Tally,
) -> Result<Vec<Point>> {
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
    let mut points = vec![(Settings::new(), Vec::from_iter((0..).zip(entries)))];
    match sweep {
        Some(table) if matches!(table.value, Value::Table(_)) => {
            let fields = leaves("", table)?;
            let size = combinations(fields.iter().map(|&(_, field)| field));
            table.place(count_copies(&points[0].1, size, tally))?;
            for (path, field) in fields {
                let set = |entries: &mut Vec<(u64, Entry)>, value: &str| {
                    entries
                        .iter_mut()
                        .try_for_each(|(_, entry)| set_field(entry, &path, value))
                };
                points = times(
                    &points,
                    &column(&path),
                    field,
                    |field| field.as_written(),
                    set,
                )?;
            }
        }
        Some(names) => {
            let fields = names.one_or_each(|field| Ok((field.text()?, field)))?;
            let settings = |entry: &Entry| {
                let setting = |&(path, field): &(&str, Field<'_>)| {
                    Ok((column(path), field.place(get_field(entry, path))?))
                };
                fields.iter().map(setting).collect::<Result<Settings>>()
            };
            let keyed = points
                .remove(0)
                .1
                .into_iter()
                .map(|it| Ok((settings(&it.1)?, it)))
                .collect::<Result<Vec<_>>>()?;
            let groups = grouped(keyed, |(settings, _)| settings.clone()).into_iter();
            points = groups
                .map(|(settings, group)| (settings, group.into_iter().map(|it| it.1).collect()))
                .collect();
        }
        None => {}
    }
    Ok(points
        .into_iter()
        .map(|(settings, entries)| Point {
            settings,
            source: Source::Listed(entries),
        })
        .collect())
}

/// Counts a sweep of `size` points, each with its own copy of `entries`.
fn count_copies(entries: &[(u64, Entry)], size: usize, tally: &mut Tally) -> Result<()> {
    add(&mut tally.points, size, MAX_POINTS, "points")?;
    add(
        &mut tally.copies,
        size.saturating_mul(entries.len()),
        MAX_COPIES,
        "swept problems",
    )?;
    for problem in entries.iter().flat_map(|(_, entry)| &entry.problem) {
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

/// TOML makes tables of a dotted key that has no quotes; this makes a dotted key of them again.
fn leaves<'a>(path: &str, field: Field<'a>) -> Result<Vec<(String, Field<'a>)>> {
    if !matches!(field.value, Value::Table(_)) {
        return Ok(vec![(path.trim_start_matches('.').into(), field)]);
    }
    Ok(field
        .entries()?
        .map(|(key, it)| leaves(&format!("{path}.{key}"), it))
        .collect::<Result<Vec<_>>>()?
        .concat())
}

fn steps(path: &str) -> impl Iterator<Item = &str> {
    path.split(['.', '[', ']'])
        .map(str::trim)
        .filter(|step| !step.is_empty())
}

fn column(path: &str) -> String {
    steps(path.strip_prefix("tags.").unwrap_or(path))
        .collect::<Vec<_>>()
        .join("_")
}

fn pointer(path: &str) -> String {
    steps(path)
        .map(|step| format!("/{}", step.replace('~', "~0").replace('/', "~1")))
        .collect()
}

fn as_json(problem: &Problem) -> Json {
    serde_json::to_value(problem).expect("a problem has only text keys")
}

fn no_field(entry: &Entry, path: &str) -> Error {
    let cure = "name a tag, a number or a list such as mesh.radius or faults, or one of";
    Error::new(format!(
        "problem {} has no field {}; {cure} {}",
        quoted(&entry.name),
        quoted(path),
        Size::NAMES.join(", ")
    ))
}

/// A tag, a measure of size, or a field of the file; of a list, its length. A bad problem has a
/// point of its own.
fn get_field(entry: &Entry, path: &str) -> Result<String> {
    let Ok(problem) = &entry.problem else {
        return Ok(String::new());
    };
    if let Some(tag) = problem.tags.get(path) {
        return Ok(tag.clone());
    } else if let Some(place) = Size::NAMES.iter().position(|&name| name == path) {
        return Ok(entry.instance().map_or(String::new(), |instance| {
            Size::of(&instance).values()[place].to_string()
        }));
    }
    match as_json(problem).pointer(&pointer(path)) {
        Some(Json::String(text)) => Ok(text.clone()),
        Some(Json::Array(items)) => Ok(items.len().to_string()),
        Some(value) if !value.is_object() => Ok(value.to_string()),
        // Empty lists are not written.
        None if ["faults", "devices", "splitters", "relations"].contains(&path) => Ok("0".into()),
        _ => Err(no_field(entry, path)),
    }
}

fn set_field(entry: &mut Entry, path: &str, value: &str) -> Result<()> {
    let Ok(mut json) = entry.problem.as_ref().map(as_json) else {
        return Ok(());
    };
    let pointer = pointer(path);
    let value = serde_json::from_str(value).unwrap_or_else(|_| Json::from(value));
    match (json.pointer(&pointer).is_some(), pointer.rsplit_once('/')) {
        (true, _) => json
            .pointer_mut(&pointer)
            .into_iter()
            .for_each(|field| *field = value.clone()),
        (false, Some((parent, key))) => {
            let table = json.pointer_mut(parent).and_then(Json::as_object_mut);
            table
                .ok_or_else(|| no_field(entry, path))?
                .insert(key.into(), value);
        }
        (false, None) => return Err(no_field(entry, path)),
    }
    let changed = Problem::from_json(&json.to_string());
    entry.problem = Ok(changed
        .map_err(|error| Error::new(format!("in problem {}, {error}", quoted(&entry.name))))?);
    Ok(())
}
