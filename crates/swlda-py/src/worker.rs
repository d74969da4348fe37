//! Runs work without the interpreter's lock, and lets Ctrl-C cancel it.

use crate::value_error;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;
use swlda::Monitor;

const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// Each call has a pool of its own, since a lasting one would not survive a fork. 0 threads means all.
pub fn run<T: Send, E: ToString + Send>(
    py: Python<'_>,
    threads: usize,
    work: impl FnOnce(Monitor) -> Result<T, E> + Send,
) -> PyResult<T> {
    py.detach(|| {
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().map_err(value_error)?;
        let (cancelled, (sender, receiver)) = (AtomicBool::new(false), channel());
        let listen = |_| {
            if cancelled.load(Ordering::Relaxed) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        let monitor = Monitor::new(&listen);
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| drop(sender.send(work(monitor))));
            loop {
                match receiver.recv_timeout(SIGNAL_INTERVAL) {
                    Ok(result) => return result.map_err(value_error),
                    Err(RecvTimeoutError::Disconnected) => {
                        return Err(PyRuntimeError::new_err("the worker thread failed"));
                    }
                    Err(RecvTimeoutError::Timeout) => {
                        Python::attach(|py| py.check_signals())
                            .inspect_err(|_| cancelled.store(true, Ordering::Relaxed))?;
                    }
                }
            }
        })
    })
}
