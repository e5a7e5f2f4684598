//! From Python objects to the tree that files are read into, so that both get the same checks and messages.

use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyMapping, PyString, PyTuple};

use crate::error::Error;
use crate::input::Value;

/// No valid input is nested half as deep, and a list that holds itself is.
const DEEPEST: u32 = 24;

pub(super) fn value(object: &Bound<'_, PyAny>) -> PyResult<Value> {
    nested(object, 0)
}

fn nested(object: &Bound<'_, PyAny>, depth: u32) -> PyResult<Value> {
    let inner = |item: Bound<'_, PyAny>| nested(&item, depth + 1);
    let entry = |(key, item): (Bound<'_, PyAny>, _)| Ok((key.str()?.to_string_lossy().into_owned(), inner(item)?));
    Ok(if let Ok(text) = object.cast::<PyString>() {
        Value::Text(text.to_string_lossy().into_owned())
    } else if depth > DEEPEST {
        return Err(Error::new("it is nested far deeper than any valid input; flatten it").into());
    } else if let Ok(table) = object.cast::<PyDict>() {
        // A copy cannot change while it is read.
        Value::Table(table.copy()?.iter().map(entry).collect::<PyResult<_>>()?)
    } else if let Ok(list) = object.cast::<PyList>() {
        Value::List(list.iter().map(inner).collect::<PyResult<_>>()?)
    } else if let Ok(switch) = object.cast::<PyBool>() {
        Value::Bool(switch.is_true())
    } else if object.is_instance_of::<PyInt>() {
        let small = object.extract::<i64>().map(i128::from).or_else(|_| object.extract::<u64>().map(i128::from));
        small.map_or_else(|_| Value::Float(object.extract().unwrap_or(f64::INFINITY)), Value::Integer)
    } else if let Ok(number) = object.cast::<PyFloat>() {
        Value::Float(number.value())
    } else if object.is_none() {
        Value::Null
    } else if let Ok(tuple) = object.cast::<PyTuple>() {
        Value::List(tuple.iter().map(inner).collect::<PyResult<_>>()?)
    } else if let Ok(table) = object.cast::<PyMapping>() {
        Value::Table(table.items()?.iter().map(|pair| entry(pair.extract()?)).collect::<PyResult<_>>()?)
    } else {
        // A path, a pandas series, or a NumPy array or number.
        let ways = ["__fspath__", "to_dict", "tolist"];
        let Some(way) = ways.into_iter().find(|&way| object.hasattr(way).unwrap_or(false)) else {
            let (kind, cure) = (object.get_type().name()?, "use dictionaries, lists, text and numbers");
            return Err(Error::new(format!("found an object of the type {kind}; {cure}")).into());
        };
        inner(object.call_method0(way)?)?
    })
}
