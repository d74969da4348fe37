//! A loop in which a person checks labels, and each answer changes which rows are offered next.
//!
//! `learning` gives each row's probability of being wrong, from the audit and the answers so far.
//! `counting` draws spot checks, and estimates from them how many wrong labels remain. [`Review`]
//! joins the two. Most programs get one from `swlda::review`. This crate knows no files or pages.

mod counting;
mod decision;
mod learning;
mod review;

pub use counting::estimate::{Remaining, Status};
pub use decision::{Answer, Decision, Draw};
pub use review::Review;

/// For the benchmarks. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::learning::model::Terms;
    pub use crate::review::set_terms;
}
