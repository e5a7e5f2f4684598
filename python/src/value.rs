//! Converts Python objects to the `Value` tree that files are read into, so that objects and files
//! get the same checks and messages.

use std::cell::Cell;

use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyMapping, PyString, PyTuple};

use super::detached::UNKNOWN_SIZE;
use crate::support::error::Error;
use crate::support::input::Value;

/// The deepest nesting that is accepted. It stops a list that contains itself, and is over twice as
/// deep as any valid input.
const DEEPEST: u32 = 24;
/// The items of a list or a table that are read between two checks for Ctrl-C.
const ITEMS_PER_CHECK: usize = 256;

pub(super) fn value(object: &Bound<'_, PyAny>) -> PyResult<Value> {
    nested(object, 0)
}

fn nested(object: &Bound<'_, PyAny>, depth: u32) -> PyResult<Value> {
    let read = Cell::new(0usize);
    let inner = |item: Bound<'_, PyAny>| {
        read.set(read.get() + 1);
        if read.get().is_multiple_of(ITEMS_PER_CHECK) {
            item.py().check_signals()?;
        }
        nested(&item, depth + 1)
    };
    let entry = |(key, item): (Bound<'_, PyAny>, _)| {
        Ok((key.str()?.to_string_lossy().into_owned(), inner(item)?))
    };
    Ok(if let Ok(text) = object.cast::<PyString>() {
        Value::Text(text.to_string_lossy().into_owned())
    } else if depth > DEEPEST {
        return Err(Error::new("it is nested far deeper than any valid input; flatten it").into());
    } else if let Ok(table) = object.cast::<PyDict>() {
        // The dictionary is copied, so that other code cannot change it while it is read.
        Value::Table(table.copy()?.iter().map(entry).collect::<PyResult<_>>()?)
    } else if let Ok(list) = object.cast::<PyList>() {
        Value::List(list.iter().map(inner).collect::<PyResult<_>>()?)
    } else if let Ok(switch) = object.cast::<PyBool>() {
        Value::Bool(switch.is_true())
    } else if object.is_instance_of::<PyInt>() {
        let small = object
            .extract::<i64>()
            .map(i128::from)
            .or_else(|_| object.extract::<u64>().map(i128::from));
        small.map_or_else(
            |_| Value::Float(object.extract().unwrap_or(f64::INFINITY)),
            Value::Integer,
        )
    } else if let Ok(number) = object.cast::<PyFloat>() {
        Value::Float(number.value())
    } else if object.is_none() {
        Value::Null
    } else if let Ok(tuple) = object.cast::<PyTuple>() {
        Value::List(tuple.iter().map(inner).collect::<PyResult<_>>()?)
    } else if let Ok(table) = object.cast::<PyMapping>() {
        Value::Table(
            table
                .items()?
                .iter()
                .map(|pair| entry(pair.extract()?))
                .collect::<PyResult<_>>()?,
        )
    } else {
        let plain = object
            .py()
            .import("lmroute._plain")?
            .call_method1("for_engine", (object,))?;
        inner(plain)?
    })
}

/// A measure of the work to read `given`: the number of its values, or `UNKNOWN_SIZE` if it names a
/// file.
pub(super) fn size(given: &Value) -> usize {
    fn values(value: &Value) -> usize {
        match value {
            Value::List(items) => items.iter().map(values).sum(),
            Value::Table(entries) => entries.iter().map(|(_, item)| values(item)).sum(),
            _ => 1,
        }
    }
    let names_file = |(key, item): &(String, Value)| match item {
        Value::Text(_) => key == "mesh" || key == "losses",
        Value::Table(entries) => key == "mesh" && entries.iter().any(|(key, _)| key == "file"),
        _ => false,
    };
    match given {
        Value::Text(_) => UNKNOWN_SIZE,
        Value::Table(entries) if entries.iter().any(names_file) => UNKNOWN_SIZE,
        _ => values(given),
    }
}

/// Builds a Python list of `items`. Ctrl-C can interrupt it.
pub(super) fn list<'py, T: IntoPyObject<'py>>(
    py: Python<'py>,
    items: impl Iterator<Item = T>,
) -> PyResult<Bound<'py, PyList>> {
    let list = PyList::empty(py);
    for item in items {
        py.check_signals()?;
        list.append(item)?;
    }
    Ok(list)
}
