//! The classical statistics of a user's data.

use crate::fitting::subset::Subset;
use crate::input::data::Data;
use crate::input::encoded::Encoded;
use swlda_core::{Error, Monitor};
use swlda_stats::Classical;

/// The statistics of classical LDA: eigenvalues, Wilks' lambda, coefficients, Box's M and the rest.
/// With `fill_missing`, NaN takes the feature's mean.
///
/// # Errors
/// As [`audit`](crate::audit), or if rows have weights other than 0 and 1, for which the tests do
/// not hold.
pub fn statistics(data: &Data, fill_missing: bool, monitor: Monitor) -> Result<Classical, Error> {
    if data.weights.iter().flatten().any(|&weight| weight != 0.0 && weight != 1.0) {
        return Err(Error::Invalid("the classical tests do not hold for weighted rows".into()));
    }
    let encoded = Encoded::learn(data, |_| true, monitor)?;
    let data = &*encoded.data();
    let subset = Subset::new(data, |_| true);
    let features = (0..data.rows().width()).map(|feature| data.feature_name(feature)).collect();
    swlda_stats::classical(
        &subset.training_set(subset.table(fill_missing).rows())?,
        subset.class_names(),
        features,
        monitor,
    )
}
