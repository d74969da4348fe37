//! Whether neighbouring rows are alike beyond what their classes explain, as in a recording.

use std::collections::HashMap;
use std::f64::consts::FRAC_PI_2;
use swlda_core::Rows;
use swlda_numeric::summaries::median;
use swlda_numeric::vector::{add_scaled, dot};

/// The test looks at this many runs of rows, spread over the table, and of this length.
const RUNS: usize = 8;
const RUN_ROWS: usize = 500;
const MOST_FEATURES: usize = 200;
/// A weaker correlation between neighbours hardly flatters an accuracy.
const LEAST_CORRELATION: f64 = 0.25;
/// It must also be this many standard errors of one feature's correlation above 0.
const STANDARD_ERRORS: f64 = 3.5;

/// The mean correlation between each of `rows` and the next, within classes, if it is clearly more
/// than a shuffled table would have. `classes` has an entry for each row of `features`.
///
/// Indicators are left out, and so is all that follows from a feature that the table is sorted by.
pub fn neighbor_correlation(features: Rows, classes: &[usize], rows: &[usize]) -> Option<f64> {
    let stride = rows.len().div_ceil(RUNS).max(RUN_ROWS);
    let taken: Vec<usize> =
        rows.chunks(stride).flat_map(|run| run.iter().take(RUN_ROWS)).copied().collect();
    let taken = without_strays(taken, classes);
    let classes: Vec<usize> = taken.iter().map(|&row| classes[row]).collect();
    let step = features.width().div_ceil(MOST_FEATURES).max(1);
    let values_of = |feature: usize| -> Vec<f64> {
        taken.iter().map(|&row| features.cell(row, feature)).collect()
    };
    let columns = (0..features.width())
        .step_by(step)
        .map(values_of)
        .filter(|values| has_three_values(values));
    let (keys, others): (Vec<_>, Vec<_>) =
        columns.partition(|values| is_sorted_by(values, &classes));
    let key = keys.first().map(|key| residuals(key, &classes)).filter(|key| dot(key, key) > 0.0);
    let correlation_of = |values: &Vec<f64>| {
        let mut residuals = residuals(values, &classes);
        if let Some(key) = &key {
            let slope = dot(&residuals, key) / dot(key, key);
            add_scaled(&mut residuals, -slope, key);
        }
        serial_correlation(&sides(&residuals, &classes))
    };
    let correlations: Vec<f64> =
        others.iter().map(correlation_of).filter(|value| value.is_finite()).collect();
    let mean = correlations.iter().sum::<f64>() / correlations.len() as f64;
    // For normal values, this turns the correlation of their sides into their own.
    let correlation = (FRAC_PI_2 * mean).sin();
    let is_clear = mean > STANDARD_ERRORS / (taken.len() as f64).sqrt();
    (is_clear && correlation > LEAST_CORRELATION).then_some(correlation)
}

/// Where most rows stand in runs of one class, leaves out those that stand alone. In a sorted table
/// those are the wrong labels, which pull their class's mean away from all its other rows alike.
fn without_strays(rows: Vec<usize>, classes: &[usize]) -> Vec<usize> {
    let runs = rows.chunk_by(|&a, &b| classes[a] == classes[b]).filter(|run| run.len() > 1);
    let kept: Vec<usize> = runs.flatten().copied().collect();
    if 3 * kept.len() > 2 * rows.len() { kept } else { rows }
}

/// On which side of its class's median each value lies, centred. A few wild values cannot sway it.
fn sides(values: &[f64], classes: &[usize]) -> Vec<f64> {
    let mut members: HashMap<usize, Vec<f64>> = HashMap::new();
    for (&value, &class) in values.iter().zip(classes) {
        members.entry(class).or_default().push(value);
    }
    let medians: HashMap<usize, f64> =
        members.into_iter().map(|(class, own)| (class, median(own))).collect();
    let side = |(&value, class): (&f64, &usize)| {
        f64::from(value > medians[class]) - f64::from(value < medians[class])
    };
    residuals(&values.iter().zip(classes).map(side).collect::<Vec<_>>(), classes)
}

fn has_three_values(values: &[f64]) -> bool {
    let mut distinct = Vec::new();
    values.iter().filter(|value| value.is_finite()).any(|value| {
        if !distinct.contains(value) {
            distinct.push(*value);
        }
        distinct.len() > 2
    })
}

/// Whether the values only rise, or only fall, from a row to the next of the same class.
fn is_sorted_by(values: &[f64], classes: &[usize]) -> bool {
    let pairs = || values.windows(2).zip(classes.windows(2)).filter(|(_, pair)| pair[0] == pair[1]);
    pairs().any(|(pair, _)| pair[0] < pair[1]) != pairs().any(|(pair, _)| pair[0] > pair[1])
}

/// Each value less the mean of its class, or 0 if it is missing.
fn residuals(values: &[f64], classes: &[usize]) -> Vec<f64> {
    let class_count = classes.iter().max().map_or(0, |last| last + 1);
    let mut means = vec![0.0; class_count];
    let mut counts = vec![0.0; class_count];
    for (value, &class) in values.iter().zip(classes).filter(|(value, _)| value.is_finite()) {
        // A running mean is exact for equal values, which then leave no residual.
        counts[class] += 1.0;
        means[class] += (value - means[class]) / counts[class];
    }
    let residual = |(value, &class): (&f64, &usize)| {
        if value.is_finite() { value - means[class] } else { 0.0 }
    };
    values.iter().zip(classes).map(residual).collect()
}

/// It is NaN if all the `residuals` are 0.
fn serial_correlation(residuals: &[f64]) -> f64 {
    let products: f64 = residuals.windows(2).map(|pair| pair[0] * pair[1]).sum();
    products / residuals.iter().map(|residual| residual * residual).sum::<f64>()
}
