//! The linear-time graphs beside the exact ones, on classes small enough for both.

use super::shapes::Shape;
use crate::document::{Document, percent, row};
use crate::statistics::mean;
use anyhow::{Result, anyhow};
use faer::MatRef;
use swlda::{Data, Fit, GraphKind, Method, Settings, matrix};

const TRAINING_ROWS: usize = 40_000;
const SHAPE: Shape = Shape::new(3 * TRAINING_ROWS, 50, 5);

pub fn compare(document: &mut Document) -> Result<()> {
    let (values, labels) = (SHAPE.generate(), SHAPE.labels());
    let (train, test) = matrix(&values, SHAPE.features)?.split_at_row(TRAINING_ROWS);
    let accuracy = |fit: &Fit| -> Result<String> {
        let pairs = fit.model.predict_indices(test)?.into_iter().zip(&labels[TRAINING_ROWS..]);
        Ok(percent(mean(pairs.map(|(predicted, &actual)| f64::from(predicted == actual)))))
    };
    let weights = |fit: &Fit| {
        fit.scores
            .iter()
            .flat_map(|scores| &scores.rows)
            .map(|score| score.weight)
            .collect::<Vec<_>>()
    };
    let mut rows = vec![row(
        "method",
        ["mean weight error", "largest", "subspace angle", "accuracy, exact", "approximate"],
    )];
    for method in [Method::Swlda11, Method::Swlda42] {
        let data = Data::new(train, &labels[..TRAINING_ROWS])?;
        for (graph, name) in [(GraphKind::Full, "full"), (GraphKind::Knn, "k-NN")] {
            let settings = Settings::new(method).graph(graph);
            let (approximate, exact) = (settings.fit(&data)?, settings.exact(true).fit(&data)?);
            let errors: Vec<f64> = weights(&exact)
                .into_iter()
                .zip(weights(&approximate))
                .map(|(a, b)| (a - b).abs())
                .collect();
            let angle = largest_angle(
                exact.model.discriminant().projection(),
                approximate.model.discriminant().projection(),
            )?;
            let largest = swlda_numeric::vector::largest(errors.iter().copied());
            let figures = [
                format!("{:.1e}", mean(errors)),
                format!("{largest:.1e}"),
                format!("{angle:.3}°"),
                accuracy(&exact)?,
                accuracy(&approximate)?,
            ];
            rows.push(row(format!("`{method}`, {name}"), figures));
        }
    }
    let caption = format!(
        "Fitted on {}, and tested on {} further rows.",
        Shape { rows: TRAINING_ROWS, ..SHAPE }.name(),
        test.nrows()
    );
    document.table("approximation", &caption, rows);
    Ok(())
}

/// The largest principal angle between two column spaces, in degrees.
fn largest_angle(first: MatRef<'_, f64>, second: MatRef<'_, f64>) -> Result<f64> {
    let overlap = first.qr().compute_thin_Q().transpose() * second.qr().compute_thin_Q();
    let cosines = overlap.singular_values().map_err(|error| anyhow!("{error:?}"))?;
    Ok(cosines.into_iter().fold(1.0, f64::min).acos().to_degrees())
}
