//! Finds the wrong labels that people make, and outliers.
//!
//! Several models each score every row without having seen it. Their blend is pooled with the
//! evidence of `adaptive`, and compared with the row's label. Most programs call this through
//! `swlda::audit`. Start reading at `steps`.
//!
//! ```
//! use swlda_audit::{Verdict, audit};
//! use swlda_core::{Monitor, TrainingSet, faer::Mat};
//!
//! let noise = |row: usize, column: usize| ((row * row + column) as f64).sin();
//! let rows = Mat::from_fn(40, 2, |row, column| (row / 20 * 9) as f64 + noise(row, column));
//! let mut classes: Vec<usize> = (0..40).map(|row| row / 20).collect();
//! classes[3] = 1;
//! let found = audit(&TrainingSet::new(rows.as_ref(), None, classes)?, Monitor::default())?;
//! assert_eq!((found.worst_first()[0], found.rows[3].verdict), (3, Some(Verdict::WrongLabel)));
//! # Ok::<(), swlda_core::Error>(())
//! ```

mod alike;
mod blend;
mod findings;
mod leading;
mod pool;
mod steps;
mod verdicts;
mod views;

pub use findings::{Audit, Copies, Finding, Mistake, Verdict};
pub use steps::{audit, audit_with};

/// For the review, and the tests of the shortcuts. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::leading::{Leader, Leading, MOST_LEADING};
    pub use crate::steps::{audit_prepared, audit_with_leading};
}
