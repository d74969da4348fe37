//! Values that are computed on first use.

use crate::error::Error;
use std::sync::OnceLock;

/// The value in `cell`, computed on first use.
///
/// No lock is held during the computation, since rayon may run other work on this thread that
/// asks for the same value.
pub(crate) fn cached<T>(cell: &OnceLock<T>, compute: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let computed = compute();
        cell.get_or_init(|| computed)
    })
}

/// As [`cached`], for a computation that can fail. A failure is remembered too.
pub(crate) fn try_cached<T>(
    cell: &OnceLock<Result<T, Error>>,
    compute: impl FnOnce() -> Result<T, Error>,
) -> Result<&T, Error> {
    cached(cell, compute).as_ref().map_err(Error::clone)
}
