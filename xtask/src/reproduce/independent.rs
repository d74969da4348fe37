//! Compares the unshuffled split with an independent NumPy implementation of the paper.

use super::experiment::{SetResults, with_uniform_weights};
use super::paper::TABLE_2;
use anyhow::{Context, Result, ensure};
use swlda::{Method, Settings};

/// Its accuracies, by the set's numbers of rows and features: those of the methods of Table 2,
/// and then that of `swlda-42` with uniform weights.
const ACCURACIES: [([usize; 2], [f64; 6]); 4] = [
    ([400, 1200], [0.9800, 0.9825, 0.9800, 0.9850, 0.9850, 0.9850]),
    ([327, 1200], [0.8135, 0.8196, 0.8135, 0.8471, 0.8532, 0.8532]),
    ([2414, 1024], [0.9718, 0.9735, 0.9718, 0.9718, 0.9735, 0.9735]),
    ([1386, 2580], [0.9906, 0.9899, 0.9921, 0.9899, 0.9928, 0.9928]),
];

/// Fails if an accuracy is more than one row away from the independent one.
pub fn check(set: &SetResults) -> Result<()> {
    let (_, accuracies) =
        ACCURACIES
            .iter()
            .find(|(shape, _)| *shape == [set.rows, set.features])
            .with_context(|| format!("there are no independent figures for {}", set.file))?;
    let mut compared = TABLE_2.map(Settings::new).to_vec();
    compared.push(with_uniform_weights(Method::Swlda42));
    for (settings, expected) in compared.iter().zip(accuracies) {
        let found = set.of(settings).by_split[0];
        let rows_apart = ((found - expected) * set.rows as f64).round().abs();
        let method = settings.method;
        ensure!(rows_apart <= 1.0, "{}: {method} gives {found:.4}, not {expected:.4}", set.name);
    }
    eprintln!("{} agrees with the independent figures", set.name);
    Ok(())
}
