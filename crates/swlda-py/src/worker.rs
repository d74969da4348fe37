//! Runs work without the interpreter's lock, and lets Ctrl-C cancel it.

use crate::value_error;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;
use swlda::Monitor;

const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// A process and a number of threads.
type PoolKey = (u32, usize);

/// A forked process has none of its parent's threads, so it makes pools of its own. This lock is
/// taken only under the interpreter's, so no fork finds it held.
static POOLS: Mutex<Vec<(PoolKey, Arc<ThreadPool>)>> = Mutex::new(Vec::new());

fn pool(_: Python<'_>, threads: usize) -> PyResult<Arc<ThreadPool>> {
    let mut pools = POOLS.lock().unwrap_or_else(PoisonError::into_inner);
    let key = (std::process::id(), threads);
    // Python's own threads must not queue behind each other.
    if let Some((_, idle)) =
        pools.iter().find(|(known, pool)| *known == key && Arc::strong_count(pool) == 1)
    {
        return Ok(idle.clone());
    }
    let pool =
        Arc::new(ThreadPoolBuilder::new().num_threads(threads).build().map_err(value_error)?);
    pools.push((key, pool.clone()));
    Ok(pool)
}

pub fn run<T: Send>(
    py: Python<'_>,
    threads: usize,
    work: impl FnOnce(Monitor) -> PyResult<T> + Send,
) -> PyResult<T> {
    run_asking(py, threads, |_, ()| Ok(()), |monitor, _| work(monitor))
}

/// What the work sends to the thread that waits for it.
enum Message<Q, A, T> {
    Question(Q, Sender<A>),
    Done(PyResult<T>),
}

/// As [`run`], for work that has questions for Python. They are answered on the calling thread,
/// which has the caller's context and hears Ctrl-C.
pub fn run_asking<Q: Send, A: Send, T: Send>(
    py: Python<'_>,
    threads: usize,
    answer: impl Fn(Python<'_>, Q) -> PyResult<A> + Sync,
    work: impl FnOnce(Monitor, &dyn Fn(Q) -> PyResult<A>) -> PyResult<T> + Send,
) -> PyResult<T> {
    let pool = pool(py, threads)?;
    let failed = || PyRuntimeError::new_err("the worker thread failed");
    py.detach(|| {
        let cancelled = AtomicBool::new(false);
        let (sender, receiver) = channel();
        let listen = |_| {
            if cancelled.load(Ordering::Relaxed) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        let monitor = Monitor::new(&listen);
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| {
                let ask = |question: Q| {
                    let (reply, replies) = channel();
                    drop(sender.send(Message::Question(question, reply)));
                    replies.recv().map_err(|_| failed())
                };
                drop(sender.send(Message::Done(work(monitor, &ask))));
            });
            // The receiver goes when this thread stops waiting, so that no question waits for ever.
            let receiver = receiver;
            let cancel = |_: &PyErr| cancelled.store(true, Ordering::Relaxed);
            loop {
                match receiver.recv_timeout(SIGNAL_INTERVAL) {
                    Ok(Message::Done(result)) => return result,
                    Ok(Message::Question(question, reply)) => {
                        let answered =
                            Python::attach(|py| answer(py, question)).inspect_err(cancel)?;
                        drop(reply.send(answered));
                    }
                    Err(RecvTimeoutError::Disconnected) => return Err(failed()),
                    Err(RecvTimeoutError::Timeout) => {
                        Python::attach(|py| py.check_signals()).inspect_err(cancel)?;
                    }
                }
            }
        })
    })
}
