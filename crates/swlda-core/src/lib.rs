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
mod data;
mod error;
mod held_out;
mod kernel;
mod matrix_text;
mod model;
mod paper;
mod passes;
mod solve;
mod tune;
mod unskew;

pub use adaptive::fit::{fit_adaptive, fit_adaptive_with};
pub use adaptive::options::{Ablation, Adaptation, AdaptiveFit, AdaptiveOptions};
pub use data::anova::{Variation, variations};
pub use data::prepared::{Prepared, Space};
pub use data::statistics::ClassStatistics;
pub use data::training::TrainingSet;
pub use data::within::Within;
pub use error::Error;
pub use faer;
pub use kernel::fit::fit_adaptive_kernel;
pub use kernel::landmarks::Landmarks;
pub use model::discriminant::Discriminant;
pub use model::predict::Output;
pub use model::scores::{Reason, RowScore, RowScores};
pub use paper::swlda::{BetweenKind, Swlda, WithinKind};
pub use solve::scatters::{Between, Scatters};
pub use swlda_numeric::monitor::Monitor;
pub use swlda_numeric::rows::{Rows, SparseRows};
pub use swlda_saliency as saliency;
pub use tune::shrinkage::{Shrinkage, solve, solve_statistics};
pub use tune::typicality::with_typicality;
pub use unskew::transform::Unskewing;

/// For the other swlda crates. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::adaptive::evidence::{inlier_probability, is_outlier};
    pub use crate::adaptive::examination::{Examination, Examiner};
    pub use crate::adaptive::fit::fit_adaptive_in;
    pub use crate::adaptive::options::FitContext;
    pub use crate::adaptive::outliers::without_outliers;
    pub use crate::calibration::leads::{WRONG_LEAD, forgiving_leads};
    pub use crate::calibration::mixture::likeliest_weight;
    pub use crate::calibration::model::Calibration;
    pub use crate::data::copies::search::find_copies;
    pub use crate::data::plan::{AuditPlan, KernelPlan, Plan, Shape};
    pub use crate::data::prepared::{plan_of, with_plan};
    pub use crate::data::units::{Units, places_by_unit, unit_of};
    pub use crate::held_out::sample::classes_with_spare_rows;
    pub use crate::held_out::scores::{CrossValidation, HeldOutScores, ScoresOf};
    pub use crate::kernel::fit::fit_adaptive_kernel_in;
    pub use crate::kernel::heat::{HeatFeatures, squared_distances};
    pub use crate::kernel::pick::PickedLandmarks;
    pub use crate::passes::fit::{fit_adaptive_in_passes, fit_lda_in_passes};
    pub use crate::passes::part::Part;
    pub use crate::passes::sampled::Totals;
    pub use crate::passes::survey::{Survey, sample_rows};
    pub use crate::passes::weighing::{Counts, Scorer, Weighed, Weighing};
    pub use crate::tune::compare::{Margin, beats, first_as_good};
    pub use crate::tune::grid::{GridPoint, walk_grid};
    pub use crate::tune::typicality::with_typicality_from;
    pub use crate::unskew::gain::{Gain, PlannedFit, unskewing_with_gain};
}
