//! Class statistics, scatters, the one discriminant solver, SwLDA and `adaptive`.
//!
//! Most programs want the `swlda` crate, which adds names, cross-validation and model files. This
//! one is for building a method of your own: describe it as [`Scatters`] and call [`solve`].
//!
//! ```
//! use swlda_core::saliency::GraphSettings;
//! use swlda_core::{BetweenKind, Monitor, Prepared, Shrinkage, Space, Swlda, TrainingSet};
//! use swlda_core::{WithinKind, faer::mat, solve};
//!
//! let rows = mat![[0.0, 1.0], [1.0, 0.0], [0.5, 0.2], [5.0, 6.0], [6.0, 5.0], [5.5, 6.1]];
//! let set = TrainingSet::new(rows.as_ref(), None, vec![0, 0, 0, 1, 1, 1])?;
//! let prepared = Prepared::new(set, true, Space::Auto, Monitor::default())?;
//! let swlda = Swlda::new(&prepared, &GraphSettings::default())?;
//! let scatters = swlda.scatters(BetweenKind::RowsToCenters, WithinKind::Saliency)?;
//! let model = solve(&prepared, &scatters, Shrinkage::Rule)?;
//! assert_eq!(model.predict(rows.as_ref())?, [0, 0, 0, 1, 1, 1]);
//! # Ok::<(), swlda_core::Error>(())
//! ```

mod adaptive;
mod calibration;
mod class_graphs;
mod discriminant;
mod error;
mod evidence;
mod held_out;
mod krylov;
mod linalg;
mod outliers;
mod passes;
mod predict;
mod prepared;
mod prior;
mod rounds;
mod sample_space;
mod scaler;
mod scatter;
mod scores;
mod solver;
mod swlda;
mod training;
mod tuning;
mod whitener;
mod wild_values;

pub use adaptive::{Ablation, Adaptation, AdaptiveFit, fit_adaptive};
pub use discriminant::Discriminant;
pub use error::Error;
pub use faer;
pub use prepared::{Prepared, Space};
pub use scatter::{Between, Scatters, Within};
pub use scores::{Reason, RowScore, RowScores};
pub use solver::{Shrinkage, solve};
pub use swlda::{BetweenKind, Swlda, WithinKind};
pub use swlda_saliency as saliency;
pub use swlda_saliency::graph::Monitor;
pub use training::TrainingSet;
