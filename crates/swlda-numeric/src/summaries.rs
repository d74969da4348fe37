//! One number from many.

/// The median of values that are not empty.
pub fn median(mut values: Vec<f64>) -> f64 {
    let count = values.len();
    let mut ranked = |rank: usize| *values.select_nth_unstable_by(rank, f64::total_cmp).1;
    (ranked((count - 1) / 2) + ranked(count / 2)) / 2.0
}

/// The place of the largest value; the first of equals.
pub fn first_largest(values: &[f64]) -> usize {
    let keep_larger = |best: (usize, f64), (at, &value): (usize, &f64)| {
        if value > best.1 { (at, value) } else { best }
    };
    values.iter().enumerate().fold((0, f64::NEG_INFINITY), keep_larger).0
}

/// log Σ exp(value).
pub fn log_sum_exp(values: &[f64]) -> f64 {
    // A term this far below the largest cannot change the sum.
    const VANISHING: f64 = -45.0;
    let top = values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let terms = values.iter().map(|value| value - top).filter(|&below| below > VANISHING);
    top + terms.map(f64::exp).sum::<f64>().ln()
}

/// Replaces scores with log-probabilities.
pub fn log_softmax(scores: &mut [f64]) {
    let top = scores[first_largest(scores)];
    scores.iter_mut().for_each(|score| *score -= top);
    let total = log_sum_exp(scores);
    scores.iter_mut().for_each(|score| *score -= total);
}
