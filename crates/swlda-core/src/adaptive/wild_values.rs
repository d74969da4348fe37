//! Finds rows with a value so far out that it would set its feature's scale. Held-out distances
//! cannot: on that scale such rows hide each other, and the feature looks useless.

use crate::data::prepared::Prepared;
use crate::data::scaler::Scaler;
use crate::error::Error;
use rayon::prelude::*;
use swlda_numeric::passes::{BLOCK_ROWS, blocks, fill_in_parts, worth_a_thread};
use swlda_numeric::summaries::median;
use swlda_numeric::vector::vectorized;

/// A wild value lies this many times its feature's span from the median. The span covers the
/// middle 80% of the rows.
const WILD_SPANS: f64 = 30.0;

/// A factor for each row's weight, below 1 for rows with a wild value. `None` if there are none.
pub(crate) fn wild_value_damping(prepared: &Prepared) -> Result<Option<Vec<f64>>, Error> {
    let (set, width) = (&prepared.set, prepared.set.features.width());
    let (middles, per_span) = middles_and_inverse_spans(prepared);
    let Scaler { center, reach, .. } = &prepared.scaler;
    if (0..width).all(|column| {
        (reach[column] + (center[column] - middles[column]).abs()) * per_span[column] <= WILD_SPANS
    }) {
        return Ok(None);
    }
    let mut factors = fill_in_parts(set.row_count(), worth_a_thread(width), |rows, reaches| {
        let (mut reaches, mut spare) = (reaches.iter_mut(), Vec::new());
        for block in blocks(rows, BLOCK_ROWS) {
            prepared.monitor.check()?;
            vectorized(
                #[inline(always)]
                || {
                    for (row, reach) in block.zip(&mut reaches) {
                        let cells =
                            set.raw_row(row, &mut spare).iter().zip(&middles).zip(&per_span);
                        // Magnitudes order as their bits do, and whole numbers vectorise.
                        let spans = cells.map(|((value, middle), per_span)| {
                            ((value - middle).abs() * per_span).to_bits()
                        });
                        *reach = f64::from_bits(spans.max().unwrap_or(0));
                    }
                },
            );
        }
        Ok::<_, Error>(())
    })?;
    if factors.iter().all(|&reach| reach <= WILD_SPANS) {
        return Ok(None);
    }

    for rows in set.members() {
        // A small class may lie far from all the rest.
        let limit = WILD_SPANS * median(rows.iter().map(|&row| factors[row]).collect()).max(1.0);
        // The fourth power makes a wilder value add less to the variance, not more.
        rows.iter()
            .for_each(|&row| factors[row] = (limit / factors[row]).powi(4).clamp(1e-90, 1.0));
    }
    Ok(factors.iter().any(|&factor| factor < 1.0).then_some(factors))
}

/// Of each feature, on a sample. Those that plainly have no wild value are spared the sorting, and get 0.
fn middles_and_inverse_spans(prepared: &Prepared) -> (Vec<f64>, Vec<f64>) {
    let (set, Scaler { center, reach, .. }) = (&prepared.set, &prepared.scaler);
    // Class by class, so that rows which take turns cannot fall in step with the sample.
    let sample: Vec<usize> = set
        .members()
        .iter()
        .flatten()
        .copied()
        .step_by(set.row_count().div_ceil(prepared.plan.span_rows))
        .collect();
    // With a tenth of the rows beyond each of two marks, the span covers both marks.
    let (mut sides, mut spare) = (vec![[0u32; 2]; center.len()], Vec::new());
    vectorized(
        #[inline(always)]
        || {
            for &row in &sample {
                for ((sides, value), (center, reach)) in
                    sides.iter_mut().zip(set.raw_row(row, &mut spare)).zip(center.iter().zip(reach))
                {
                    sides[0] += u32::from(value - center < -reach / WILD_SPANS);
                    sides[1] += u32::from(value - center > reach / WILD_SPANS);
                }
            }
        },
    );
    let measure = |column: usize| match sides[column]
        .iter()
        .all(|&beyond| beyond as usize > sample.len() / 10)
    {
        true => (0.0, 0.0),
        false => middle_and_inverse_span(
            sample.iter().map(|&row| set.features.cell(set.source_row(row), column)).collect(),
        ),
    };
    (0..center.len()).into_par_iter().with_min_len(256).map(measure).unzip()
}

/// A feature that mostly has one value has no span to judge by, and gets 0.
fn middle_and_inverse_span(mut values: Vec<f64>) -> (f64, f64) {
    let (last, tail) = (values.len() - 1, values.len() / 10);
    let [low, middle, high] = [tail, last / 2, last - tail]
        .map(|rank| *values.select_nth_unstable_by(rank, f64::total_cmp).1);
    (middle, Some((high - low).recip()).filter(|inverse| inverse.is_finite()).unwrap_or(0.0))
}
