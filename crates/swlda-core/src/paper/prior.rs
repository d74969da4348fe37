//! The paper's prior: how much nearer a row lies to another class's mean than to its own.

use crate::data::cache::try_cached;
use crate::data::prepared::Prepared;
use crate::error::Error;
use faer::{MatRef, Par};
use swlda_numeric::dense::product_with;
use swlda_numeric::passes::{BLOCK_ROWS, blocks, fill_in_parts, worth_a_thread};
use swlda_numeric::summaries::first_largest;
use swlda_numeric::vector::{dot, squared_distance, vectorized};
use swlda_numeric::whitener::NEGLIGIBLE;

/// The largest prior that a row can have.
pub(crate) const PRIOR_CAP: f64 = 1e6;

impl Prepared<'_> {
    /// Equation 15. v_i is the squared distance to the row's own class mean over that to the nearest other, or 0
    /// where its own is strictly nearest. It is capped at 1e6, and 0/0 is 1.
    pub fn saliency_prior(&self) -> Result<&[f64], Error> {
        try_cached(&self.prior, || compute(self)).map(Vec::as_slice)
    }
}

fn compute(prepared: &Prepared) -> Result<Vec<f64>, Error> {
    let (means, width) = (&prepared.feature_means, prepared.feature_count());
    let mean = |class: usize| means.col_as_slice(class);
    let half_lengths: Vec<f64> =
        (0..means.ncols()).map(|class| dot(mean(class), mean(class)) / 2.0).collect();
    let floor = NEGLIGIBLE * prepared.spread_of_means();
    fill_in_parts(prepared.set.row_count(), worth_a_thread(width), |rows, priors| {
        let (mut priors, mut values, mut spare) = (priors.iter_mut(), Vec::new(), Vec::new());
        for block in blocks(rows, worth_a_thread(width).clamp(32, BLOCK_ROWS)) {
            prepared.monitor.check()?;
            values.resize(block.len() * width, 0.0);
            vectorized(
                #[inline(always)]
                || {
                    for (row, out) in block.clone().zip(values.chunks_exact_mut(width)) {
                        prepared.fill_features(row, &mut spare, out);
                    }
                    let points = MatRef::from_column_major_slice(&values, width, block.len());
                    let mut closeness = product_with(means.transpose(), points, Par::Seq);
                    let each_row = block.zip(values.chunks_exact(width)).zip(&mut priors);
                    for (at, ((row, point), prior)) in each_row.enumerate() {
                        // The product only picks the rival; both distances are measured directly.
                        let (own, closeness) =
                            (prepared.set.classes()[row], closeness.col_as_slice_mut(at));
                        closeness
                            .iter_mut()
                            .zip(&half_lengths)
                            .for_each(|(value, half)| *value -= half);
                        closeness[own] = f64::NEG_INFINITY;
                        let to_own = squared_distance(point, mean(own));
                        let to_rival = squared_distance(point, mean(first_largest(closeness)));
                        *prior = ratio(to_own, to_rival, floor);
                    }
                },
            );
        }
        Ok(())
    })
}

fn ratio(own: f64, rival: f64, floor: f64) -> f64 {
    if own <= floor && rival <= floor {
        1.0
    } else if own < rival * (1.0 - 1e-12) {
        // The margin keeps a tie a tie after rounding.
        0.0
    } else {
        (own / rival).min(PRIOR_CAP)
    }
}
