//! Reading and setting the fields of a problem, for sweeps over problem files. A study identifies a
//! field by its path in the problem's JSON, such as `mesh.radius` or `nets[0].name`.

use serde_json::Value as Json;

use crate::harness::row::Size;
use crate::problem::{Entry, Problem};
use crate::support::error::{Error, Result};
use crate::support::input::{Field, Value, quoted};

/// Flattens the nested tables under `field` into a list of values, each with a dotted path that
/// begins with `path`. This is needed because TOML parses an unquoted key such as `mesh.radius` as
/// nested tables.
pub(super) fn leaves<'a>(path: &str, field: Field<'a>) -> Result<Vec<(String, Field<'a>)>> {
    if !matches!(field.value, Value::Table(_)) {
        return Ok(vec![(path.trim_start_matches('.').into(), field)]);
    }
    let mut all = Vec::new();
    for (key, inner) in field.entries()? {
        all.extend(leaves(&format!("{path}.{key}"), inner)?);
    }
    Ok(all)
}

fn segments(path: &str) -> impl Iterator<Item = &str> {
    path.split(['.', '[', ']'])
        .map(str::trim)
        .filter(|segment| !segment.is_empty())
}

/// The name that the field at `path` has in the results, such as `mesh_radius`.
pub(super) fn column(path: &str) -> String {
    segments(path.strip_prefix("tags.").unwrap_or(path))
        .collect::<Vec<_>>()
        .join("_")
}

/// `path` as a JSON pointer, such as `/mesh/radius`.
fn pointer(path: &str) -> String {
    segments(path)
        .map(|segment| format!("/{}", segment.replace('~', "~0").replace('/', "~1")))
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

/// The value that `path` names in a problem. The search order is the problem's tags, then its size
/// measures, then its JSON fields. If the value is a list, its length is returned. Invalid problems
/// all return an empty string, so they form a separate sweep point.
pub(super) fn get_field(entry: &Entry, path: &str) -> Result<String> {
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
        // A problem's JSON leaves these lists out when they are empty.
        None if ["faults", "devices", "splitters", "relations"].contains(&path) => Ok("0".into()),
        _ => Err(no_field(entry, path)),
    }
}

/// Sets the problem's field at `path` to `value`. The value is parsed as JSON if possible, and is
/// treated as a string otherwise. Does nothing if the problem is invalid.
pub(super) fn set_field(entry: &mut Entry, path: &str, value: &str) -> Result<()> {
    let Ok(mut json) = entry.problem.as_ref().map(as_json) else {
        return Ok(());
    };
    let pointer = pointer(path);
    let value = serde_json::from_str(value).unwrap_or_else(|_| Json::from(value));
    if let Some(field) = json.pointer_mut(&pointer) {
        *field = value;
    } else if let Some((parent, key)) = pointer.rsplit_once('/')
        && let Some(Json::Object(table)) = json.pointer_mut(parent)
    {
        table.insert(key.into(), value);
    } else {
        return Err(no_field(entry, path));
    }
    let changed = Problem::from_json(&json.to_string())
        .map_err(|error| Error::new(format!("in problem {}, {error}", quoted(&entry.name))))?;
    entry.problem = Ok(changed);
    Ok(())
}
