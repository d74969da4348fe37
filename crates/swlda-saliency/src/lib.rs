#![doc = include_str!("../README.md")]

mod conjugate;
mod direct;
mod error;
mod pse;
mod system;

pub use error::SaliencyError;
pub use pse::{Pse, Saliency, Solver, estimate, estimate_points};
pub use swlda_graph::{
    self as graph, AffinityGraph, GraphError, GraphKind, GraphSettings, Kernel, faer,
};
