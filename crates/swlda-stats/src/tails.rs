//! Upper tail probabilities.

use statrs::distribution::{ChiSquared, ContinuousCDF, FisherSnedecor, StudentsT};

pub(crate) fn chi_square_tail(value: f64, freedom: f64) -> f64 {
    ChiSquared::new(freedom).map_or(1.0, |law| law.sf(value.max(0.0)))
}

pub(crate) fn f_tail(value: f64, [first, second]: [f64; 2]) -> f64 {
    FisherSnedecor::new(first, second).map_or(1.0, |law| law.sf(value.max(0.0)))
}

/// The number of standard errors from the middle to either end of a 95% normal interval.
pub(crate) const NORMAL_95: f64 = 1.959_963_984_540_054;

/// The number of standard errors from the middle to either end of a 95% interval by Student's t.
pub(crate) fn student_95(freedom: f64) -> f64 {
    StudentsT::new(0.0, 1.0, freedom.clamp(1.0, 1000.0))
        .map_or(NORMAL_95, |law| law.inverse_cdf(0.975))
}
