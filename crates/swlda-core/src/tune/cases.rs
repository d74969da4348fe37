//! A table of held-out distances, and the class probabilities q that it gives at some sharpness.

use crate::tune::signal::SignalTest;
use rayon::prelude::*;
use swlda_numeric::vector::{decay, dot, maximum_of, vectorized};

/// Labelled rows and their held-out squared distances to each class.
pub(crate) struct Cases<'a> {
    pub classes: &'a [usize],
    pub weights: &'a [f64],
    pub priors: &'a [f64],
    /// Half of each distance's excess over the row's least, one row after another.
    pub gaps: &'a [f64],
}

/// Replaces a row's squared distances with its [`Cases::gaps`].
#[inline(always)]
pub(crate) fn to_gaps(distances: &mut [f64]) {
    let nearest = -maximum_of(distances, |distance| -distance);
    distances.iter_mut().for_each(|distance| *distance = 0.5 * (*distance - nearest));
}

/// A row's q for its own label, and the derivative of ln q by ln sharpness.
#[derive(Clone, Copy, Default)]
pub(crate) struct Own {
    pub probability: f64,
    pub slope: f64,
}

impl Cases<'_> {
    /// What `map` makes of each row's place, its gaps and its q.
    pub fn map<T: Clone + Default + Send>(
        &self,
        sharpness: f64,
        map: impl Fn(usize, &[f64], &[f64]) -> T + Sync,
    ) -> Vec<T> {
        let width = self.priors.len();
        let block = (2048 / width).max(1);
        let mut results = vec![T::default(); self.classes.len()];
        let blocks = results
            .par_chunks_mut(block)
            .zip(self.gaps.par_chunks(block * width))
            .enumerate()
            .with_min_len(8);
        blocks.for_each_init(Vec::new, |shares, (number, (results, gaps))| {
            vectorized(
                #[inline(always)]
                || {
                    shares.resize(gaps.len(), 0.0);
                    for (share, gap) in shares.iter_mut().zip(gaps) {
                        *share = decay(-sharpness * gap);
                    }
                    let rows = shares.chunks_exact_mut(width).zip(gaps.chunks_exact(width));
                    for (at, ((shares, gaps), result)) in rows.zip(results).enumerate() {
                        apply_priors(shares, self.priors);
                        *result = map(number * block + at, gaps, shares);
                    }
                },
            )
        });
        results
    }

    pub fn own(&self, sharpness: f64) -> Vec<Own> {
        self.map(
            sharpness,
            #[inline(always)]
            |at, gaps, shares| {
                let class = self.classes[at];
                Own {
                    probability: shares[class],
                    slope: sharpness * (dot(gaps, shares) - gaps[class]),
                }
            },
        )
    }

    pub fn labels<'s>(&'s self, own: &'s [Own]) -> impl Iterator<Item = (usize, f64, Own)> + 's {
        self.classes
            .iter()
            .zip(self.weights)
            .zip(own)
            .map(|((&class, &weight), &own)| (class, weight, own))
    }

    /// Whether the distances tell the classes apart. `unit` numbers the rows that may err together.
    pub fn separate(&self, sharpness: f64, unit: impl Fn(usize) -> usize) -> bool {
        let mut test = SignalTest::new(self.priors);
        let mut shares = vec![0.0; self.priors.len()];
        vectorized(
            #[inline(always)]
            || {
                for (at, gaps) in self.gaps.chunks_exact(shares.len()).enumerate() {
                    for (share, gap) in shares.iter_mut().zip(gaps) {
                        *share = decay(-sharpness * gap);
                    }
                    apply_priors(&mut shares, self.priors);
                    test.add(unit(at), self.classes[at], self.weights[at], &shares);
                }
            },
        );
        test.is_clear()
    }
}

/// Turns likelihoods into probabilities.
#[inline(always)]
fn apply_priors(shares: &mut [f64], priors: &[f64]) {
    let factor = dot(shares, priors).recip();
    for (share, prior) in shares.iter_mut().zip(priors) {
        *share *= prior * factor;
    }
}
