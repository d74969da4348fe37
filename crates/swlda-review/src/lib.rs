//! Estimates from spot checks how many wrong labels remain.
#![allow(dead_code)]

mod counting;
mod decision;
mod learning;

pub use counting::estimate::{Remaining, Status};
pub use decision::{Answer, Decision, Draw};
