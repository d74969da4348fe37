//! SwLDA as published. Start at `swlda`. This folder uses `solve`.
//!
//! | The paper's equation | Function |
//! |---|---|
//! | 11 to 14: class graphs and PSE | `class_graphs::class_saliency` |
//! | 15: the prior | `Prepared::saliency_prior`, in `prior` |
//! | 16, 17: within-class scatters | `Swlda::within` |
//! | 18: distances between classes | `Prepared::mean_distances`, in `relevance` |
//! | 19 to 23: centres and between-class scatters | those that `Swlda::scatters` calls |
//! | 24: the criterion | `solve::solver::solve_at`, which every method shares |
//!
//! Equations 1 to 10 review earlier methods, which are in `swlda-baselines`.

pub(crate) mod class_graphs;
pub(crate) mod prior;
pub(crate) mod relevance;
pub(crate) mod swlda;
