//! Draws rows at random, with known probabilities.

use crate::counting::estimate::Status;
use crate::decision::Draw;
use rand::seq::SliceRandom;
use rand::{Rng, RngExt};

/// This share of the probability is spread evenly, so errors cannot hide where the model sees none.
const EVEN_SHARE: f64 = 0.7;

/// Draws `count` of the rows in the `pool`, or all. `risks` are every row's probability of being
/// wrong, and the status is that before the draw. The order is random too, so any first part of it
/// is a fair draw.
pub(crate) fn draw(
    pool: &[usize],
    risks: &[f64],
    Status { found, unsure, .. }: Status,
    count: usize,
    random: &mut impl Rng,
) -> Vec<(usize, Draw)> {
    let count = count.min(pool.len());
    let expected = pool.iter().map(|&row| risks[row]).sum();
    let mut line = with_chances(pool, risks, count);
    if count > 1 {
        // Even steps along this order take some rows of every risk. Its noise keeps a pattern in
        // the table from falling in step with them.
        let mut noisy = |row: usize| (risks[row] * random.random_range(0.8..1.25)).to_bits();
        line.sort_by_cached_key(|&(row, _)| noisy(row));
    }

    let step = pool.len() as f64 / count as f64;
    let start: f64 = random.random();
    let mut passed = 0.0;
    let mut drawn = Vec::with_capacity(count);
    for (row, chance) in line {
        passed += chance;
        if drawn.len() < count && passed > (start + drawn.len() as f64) * step {
            drawn.push((
                row,
                Draw { pool: pool.len(), found, unsure, expected, risk: risks[row], chance },
            ));
        }
    }
    drawn.shuffle(random);
    drawn
}

/// Each row with its probability of being drawn, relative to the mean. The variance is least where
/// that follows the standard deviation of the row's answer.
fn with_chances(pool: &[usize], risks: &[f64], count: usize) -> Vec<(usize, f64)> {
    let deviation = |row: usize| (risks[row] * (1.0 - risks[row])).sqrt() + 1e-9;
    let size = pool.len() as f64;
    let mean = pool.iter().map(|&row| deviation(row)).sum::<f64>() / size;
    let excess = |row: usize| deviation(row) / mean - 1.0;
    // No row can be more than certain to be drawn.
    let room = size / count as f64 - 1.0;
    let most = pool.iter().map(|&row| excess(row)).fold(f64::MIN_POSITIVE, f64::max);
    let uneven_share = (1.0 - EVEN_SHARE).min(room / most);
    pool.iter().map(|&row| (row, 1.0 + uneven_share * excess(row))).collect()
}
