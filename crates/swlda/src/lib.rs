//! Linear discriminant analysis for wide, imbalanced or partly mislabelled data.
//!
//! Rows are samples. The default method, [`Method::Adaptive`], has nothing to tune, resists bad
//! rows and scores each one. The others are Saliency-based weighted LDA (Xu, Iosifidis and
//! Gabbouj, 2018) as published, and that paper's baselines.
//!
//! ```
//! use swlda::{Data, Method, Model, Settings, matrix};
//!
//! let values = [1.0, 2.0, 1.2, 1.8, 0.9, 2.3, 4.0, 0.5, 4.2, 0.9, 3.8, 0.4];
//! let data = Data::new(matrix(&values, 2)?, &["a", "a", "a", "b", "b", "b"])?;
//!
//! let model = Settings::new(Method::Swlda42).fit(&data)?.model;
//! assert_eq!(model.predict(matrix(&[4.1, 0.6], 2)?)?, ["b"]);
//!
//! let reloaded = Model::from_json(&model.to_json())?;
//! assert_eq!(reloaded, model);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A [`Frame`] holds a table with columns of text. [`audit`] finds wrong labels, and [`review`]
//! learns from a person who checks them. A [`Protocol`] judges methods, [`statistics`] gives the
//! classical tests, and a [`Summary`] fits data in batches. A [`Caution`] says
//! what to know about a result.
//!
//! Work runs on the current `rayon` pool. The same input and thread count give the same bits.

mod fitting;
mod frame;
mod input;
mod model;
mod passes;
mod validation;
mod wording;

/// What the sibling crates share. It is not part of the interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::fitting::cautions::NO_SIGNAL;
    pub use crate::input::encoded::{Encoded, telling_words};
    pub use crate::model::atomic::final_target;
    pub use crate::wording::{counted, some_of};
    pub use swlda_core::internal::sample_rows;
}

pub use faer;
pub use fitting::audit::{AuditOptions, audit, audit_monitored, audit_with};
pub use fitting::batches::Summary;
pub use fitting::cautions::Caution;
pub use fitting::fit::fit_each;
pub use fitting::review::review;
pub use fitting::statistics::statistics;
pub use fitting::subset::Fit;
pub use frame::design::DesignMatrix;
pub use frame::error::{ColumnName, FrameError};
pub use frame::table::{Column, Frame};
pub use input::columns::Category;
pub use input::data::{Data, matrix};
pub use input::folds::Folds;
pub use input::method::Method;
pub use input::settings::{Priors, Select, Settings, Unskew};
pub use input::stretches::stretches;
pub use model::atomic::write_atomically;
pub use model::file::{FORMAT_VERSION, ModelFileError};
pub use model::fitted::{Model, Training};
pub use model::stages::Selection;
pub use passes::fit::PassFit;
pub use passes::pass::{Pass, RowScorer};
pub use passes::tally::Tally;
pub use swlda_audit::{Audit, Copies, Finding, Mistake, Verdict};
pub use swlda_core::saliency::graph::{EXACT_LIMIT, GraphKind, Kernel, Monitor, Progress};
pub use swlda_core::{
    Ablation, Adaptation, ClassStatistics, Discriminant, Error, Landmarks, Output, Reason,
    RowScore, RowScores, Rows, Shrinkage, SparseRows, Unskewing, saliency,
};
pub use swlda_review::{Answer, Decision, Draw, Remaining, Review, Status};
pub use swlda_stats::{BoxTest, Classical, Curves, Estimate, FeatureTest, PillaiTest};
pub use swlda_text::TextMap;
pub use validation::confusion::Confusion;
pub use validation::evaluate::{Evaluation, EvaluationError, cross_validate};
pub use validation::permutations::permutation_test;
pub use validation::protocol::{Comparison, Holdout, Protocol};
