//! Python's values as the core's, and back.

use openturbo_core::value::{Format, Integer, ItemType, Value};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyFloat, PyInt, PyList, PyMemoryView, PyString};

pub(crate) fn to_python<'py>(py: Python<'py>, value: &Value) -> PyResult<Bound<'py, PyAny>> {
    match value {
        Value::Integer(number) => match number.to_i64() {
            Some(short) => short.into_bound_py_any(py),
            None => py.get_type::<PyInt>().call1((number.to_string(),)),
        },
        Value::Real(number) => number.into_bound_py_any(py),
        Value::Bytes(bytes) => Ok(PyBytes::new(py, bytes).into_any()),
        Value::List(values) => {
            let values = values.iter().map(|value| to_python(py, value));
            PyList::new(py, values.collect::<PyResult<Vec<_>>>()?).map(Bound::into_any)
        }
        Value::Text(text) => text.into_bound_py_any(py),
        other => other.to_string().into_bound_py_any(py),
    }
}

/// The value for an item of this format, or for a condition. An error is the cause, to which the
/// caller adds the item.
pub(crate) fn from_python(
    object: &Bound<'_, PyAny>,
    format: Option<&Format>,
) -> Result<Value, String> {
    let may_round = format.is_none_or(|format| matches!(format.kind, ItemType::R | ItemType::E));
    let simple = |object: &Bound<'_, PyAny>| match simple(object, may_round) {
        Ok(found) => Ok(found),
        Err(error) => Err(error.value(object.py()).to_string()),
    };
    if let Some(value) = simple(object)? {
        return Ok(value);
    }
    let has = |name| object.hasattr(name).unwrap_or(false);
    let is_sequence = has("__getitem__") && !has("keys");
    let elements = object.try_iter().ok().filter(|_| is_sequence && object.len().is_ok());
    let elements = elements.ok_or_else(|| unusable(object))?.map(|element| {
        let element = element.map_err(|error| error.to_string())?;
        simple(&element)?.ok_or_else(|| unusable(&element))
    });
    elements.collect::<Result<_, _>>().map(Value::List)
}

/// `None` for anything that is not one number, text or bytes.
fn simple(object: &Bound<'_, PyAny>, may_round: bool) -> PyResult<Option<Value>> {
    let py = object.py();
    Ok(Some(if let Ok(text) = object.cast::<PyString>() {
        Value::Text(text.to_cow()?.into_owned())
    } else if object.is_instance_of::<PyInt>() {
        integer(object)?
    } else if object.is_instance_of::<PyFloat>() {
        Value::Real(object.extract()?)
    } else if object.is_instance_of::<PyBytes>()
        || object.is_instance_of::<PyByteArray>()
        || object.is_instance_of::<PyMemoryView>()
    {
        Value::Bytes(py.get_type::<PyBytes>().call1((object,))?.extract()?)
    } else if object.hasattr("__float__")? && object.len().is_err() {
        // Decimal, Fraction and NumPy's numbers. A float could drop a fraction, or digits.
        let real: f64 = object.extract()?;
        let whole = real.is_finite().then(|| py.get_type::<PyInt>().call1((object,)));
        match whole.transpose()? {
            Some(whole) if object.eq(&whole)? => integer(&whole)?,
            _ if may_round || real.fract() != 0.0 => Value::Real(real),
            _ => return Err(bad(format!("{object} is not a whole number"))),
        }
    } else {
        return Ok(None);
    }))
}

fn integer(object: &Bound<'_, PyAny>) -> PyResult<Value> {
    if let Ok(short) = object.extract::<i64>() {
        return Ok(short.into());
    }
    let digits = object.call_method1("__format__", ("d",))?;
    let number = digits.extract::<String>()?.parse::<Integer>();
    number.map(Value::Integer).map_err(|error| bad(error.to_string()))
}

fn bad(cause: String) -> PyErr {
    pyo3::exceptions::PyValueError::new_err(cause)
}

fn unusable(object: &Bound<'_, PyAny>) -> String {
    if object.is_none() {
        return "an item is never None; give it a value, or leave it out".into();
    }
    let class = object.get_type().name().map_or_else(|_| "this".into(), |name| name.to_string());
    format!("a value is an int, float, str or bytes, or a list of those, and not {class}")
}
