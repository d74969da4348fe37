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
//! [`cross_validate`] compares methods. Work runs on the current `rayon` pool, and the same input
//! and thread count give the same bits.

mod atomic;
mod data;
mod evaluate;
mod fit;
mod folds;
mod method;
mod metrics;
mod missing;
mod model;
mod model_file;
mod settings;

pub use atomic::write_atomically;
pub use data::{Data, matrix};
pub use evaluate::{Evaluation, EvaluationError, cross_validate};
pub use faer;
pub use fit::{Fit, fit_each};
pub use folds::Folds;
pub use method::Method;
pub use metrics::Confusion;
pub use model::{Model, Training};
pub use model_file::{FORMAT_VERSION, ModelFileError};
pub use settings::{Priors, Settings};
pub use swlda_core::saliency::graph::{EXACT_LIMIT, GraphKind, Kernel, Monitor, Progress};
pub use swlda_core::{
    Ablation, Adaptation, Discriminant, Error, Reason, RowScore, RowScores, Shrinkage, saliency,
};
