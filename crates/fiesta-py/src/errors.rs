//! Our errors as Python's exceptions.

use fiesta_map::io::ErrorKind;
use fiesta_map::{Config, Error, Key, Kind, Message};
use pyo3::PyErr;
use pyo3::exceptions::{PyMemoryError, PyOSError, PyValueError};

pub fn raise(error: impl Into<Error>) -> PyErr {
    let error = error.into();
    let message = spelled(&error.message());
    match error {
        Error::Io(error) if error.kind() == ErrorKind::Io => PyOSError::new_err(message),
        _ if error.concerns_memory() => PyMemoryError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}

pub fn invalid(cause: impl ToString) -> PyErr {
    PyValueError::new_err(cause.to_string())
}

/// With each option as a keyword: `max_range`, or `deskew="off"`.
pub fn spelled(message: &Message) -> String {
    message.spelled(|key, value| match (key, value) {
        (Key::RESUME, _) => "Mapper.resume".into(),
        (_, None) => key.keyword(),
        (_, Some(value)) => format!("{}={}", key.keyword(), literal(key, value)),
    })
}

fn literal(key: Key, value: &str) -> String {
    match Config::option(key.name()).map(|option| option.kind()) {
        Some(Kind::Number | Kind::Whole) => value.into(),
        Some(Kind::Switch) => if value == "false" { "False" } else { "True" }.into(),
        Some(Kind::Numbers(_) | Kind::Camera | Kind::Pose) if value.contains(',') => {
            format!("({})", value.split(',').collect::<Vec<_>>().join(", "))
        }
        _ => format!("{value:?}"),
    }
}
