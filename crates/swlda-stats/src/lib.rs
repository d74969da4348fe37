//! The test statistics and intervals of a discriminant analysis, as plain values.
//!
//! ```
//! let outcomes: Vec<bool> = (0..100).map(|row| row < 90).collect();
//! let [low, high] = swlda_stats::proportion_interval(&outcomes, None);
//! assert_eq!(format!("{low:.3} to {high:.3}"), "0.826 to 0.945");
//! ```

mod classical;
mod covariances;
mod curves;
mod features;
mod intervals;
mod order;
mod tails;

pub use classical::{Classical, PillaiTest, classical};
pub use covariances::BoxTest;
pub use curves::{Curves, curves};
pub use features::{FeatureTest, feature_tests, strongest_features};
pub use intervals::{Estimate, auc, auc_share, paired_difference, proportion_interval};
pub use order::neighbor_correlation;
