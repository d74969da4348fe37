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
    /// Equation 15. v_i is the squared distance to the row's own class mean over that to the
    /// nearest other, or 0 where its own is strictly nearest. It is capped at 1e6, and 0/0 is 1.
    pub fn saliency_prior(&self) -> Result<&[f64], Error> {
        try_cached(&self.prior, || compute(self)).map(Vec::as_slice)
    }
}

fn compute(prepared: &Prepared) -> Result<Vec<f64>, Error> {
    let means = &prepared.feature_means;
    let width = prepared.feature_count();
    let mean = |class: usize| means.col_as_slice(class);
    let half_lengths: Vec<f64> =
        (0..means.ncols()).map(|class| dot(mean(class), mean(class)) / 2.0).collect();
    let floor = NEGLIGIBLE * prepared.spread_of_means();
    fill_in_parts(prepared.set.row_count(), worth_a_thread(width), |rows, priors| {
        let mut priors = priors.iter_mut();
        let mut values = Vec::new();
        let mut spare = Vec::new();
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
                    let mut products = product_with(means.transpose(), points, Par::Seq);
                    let each_row = block.zip(values.chunks_exact(width)).zip(&mut priors);
                    for (at, ((row, point), prior)) in each_row.enumerate() {
                        // The products only pick the rival; both distances are measured directly.
                        let own = prepared.set.classes()[row];
                        let rival = rival(own, products.col_as_slice_mut(at), &half_lengths);
                        let to_own = squared_distance(point, mean(own));
                        let to_rival = squared_distance(point, mean(rival));
                        *prior = ratio(to_own, to_rival, floor);
                    }
                },
            );
        }
        Ok(())
    })
}

/// The nearest class other than `own`. `products` holds a row's inner products with the class
/// means, and is overwritten. `half_lengths` holds half of each mean's squared length.
#[inline(always)]
fn rival(own: usize, products: &mut [f64], half_lengths: &[f64]) -> usize {
    for (product, half_length) in products.iter_mut().zip(half_lengths) {
        *product -= half_length;
    }
    products[own] = f64::NEG_INFINITY;
    first_largest(products)
}

/// The prior of a row with these squared distances. Those up to `floor` are rounding error.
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
