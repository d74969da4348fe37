//! Progress out, and cancellation in.

use std::ops::ControlFlow;

/// How far a piece of work has come.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What is being counted, such as `"folds"`.
    pub stage: &'static str,
    /// Steps finished.
    pub done: usize,
    /// Steps in all. With 0 there is nothing to show, and the call only offers to cancel.
    pub total: usize,
}

/// The [`Monitor`] asked for the work to stop.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("cancelled")]
pub struct Cancelled;

/// A callback that hears of progress and can cancel. The default does neither.
///
/// It is called often and from any thread, so it should be quick.
#[derive(Clone, Copy, Default)]
pub struct Monitor<'a> {
    callback: Option<&'a (dyn Fn(Progress) -> ControlFlow<()> + Sync)>,
}

impl<'a> Monitor<'a> {
    /// Wraps a callback that returns `Break` to cancel.
    pub fn new(callback: &'a (dyn Fn(Progress) -> ControlFlow<()> + Sync)) -> Self {
        Self { callback: Some(callback) }
    }

    /// Reports progress, and fails if the callback cancels.
    pub fn report(self, stage: &'static str, done: usize, total: usize) -> Result<(), Cancelled> {
        match self.callback.map(|callback| callback(Progress { stage, done, total })) {
            Some(ControlFlow::Break(())) => Err(Cancelled),
            _ => Ok(()),
        }
    }

    /// Offers to cancel without reporting anything.
    pub fn check(self) -> Result<(), Cancelled> {
        self.report("", 0, 0)
    }
}

impl std::fmt::Debug for Monitor<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Monitor").finish_non_exhaustive()
    }
}
