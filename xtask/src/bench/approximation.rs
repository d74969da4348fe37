//! The linear-time graphs beside the exact ones, on classes small enough for both.

use super::shapes::Shape;
use crate::document::{Document, Table, percent};
use crate::statistics::{mean, range, share};
use anyhow::{Result, anyhow};
use faer::MatRef;
use swlda::{Data, Fit, GraphKind, Method, Settings, matrix};

const TRAINING: Shape = Shape::new(40_000, 50, 5);
const TEST_ROWS: usize = 80_000;

pub fn run(document: &mut Document) -> Result<()> {
    let whole = Shape { rows: TRAINING.rows + TEST_ROWS, ..TRAINING };
    let values = whole.generate();
    let labels = whole.labels();
    let (training_rows, test_rows) = matrix(&values, whole.features)?.split_at_row(TRAINING.rows);
    let (training_labels, test_labels) = labels.split_at(TRAINING.rows);
    let data = Data::new(training_rows, training_labels)?;
    let accuracy = |fit: &Fit| -> Result<String> {
        let pairs = fit.model.predict_indices(test_rows)?.into_iter().zip(test_labels);
        Ok(percent(share(pairs.map(|(predicted, &actual)| predicted == actual)), 2))
    };

    let columns =
        ["mean weight error", "largest", "subspace angle", "accuracy, exact", "approximate"];
    let mut table = Table::new("method", columns);
    for method in [Method::Swlda11, Method::Swlda42] {
        for (graph, graph_name) in [(GraphKind::Full, "full"), (GraphKind::Knn, "k-NN")] {
            let settings = Settings::new(method).graph(graph);
            let approximate = settings.fit(&data)?;
            let exact = settings.exact(true).fit(&data)?;
            let errors = weight_errors(&exact, &approximate);
            let [_, largest_error] = range(errors.iter().copied());
            let cells = [
                format!("{:.1e}", mean(errors)),
                format!("{largest_error:.1e}"),
                format!("{:.3}°", largest_angle(projection(&exact), projection(&approximate))?),
                accuracy(&exact)?,
                accuracy(&approximate)?,
            ];
            table.push(format!("`{method}`, {graph_name}"), cells);
        }
    }
    let caption = format!("Fitted on {}, and tested on {TEST_ROWS} further rows.", TRAINING.name());
    document.table("approximation", &caption, table);
    Ok(())
}

/// How far apart the two fits' weights are, for each row.
fn weight_errors(exact: &Fit, approximate: &Fit) -> Vec<f64> {
    let weights = |fit: &Fit| -> Vec<f64> {
        fit.scores.iter().flat_map(|scores| &scores.rows).map(|row| row.weight).collect()
    };
    weights(exact).into_iter().zip(weights(approximate)).map(|(a, b)| (a - b).abs()).collect()
}

fn projection(fit: &Fit) -> MatRef<'_, f64> {
    fit.model.discriminant().projection()
}

/// The largest principal angle between two column spaces, in degrees.
fn largest_angle(first: MatRef<'_, f64>, second: MatRef<'_, f64>) -> Result<f64> {
    let overlap = first.qr().compute_thin_Q().transpose() * second.qr().compute_thin_Q();
    let cosines = overlap.singular_values().map_err(|error| anyhow!("{error:?}"))?;
    Ok(cosines.into_iter().fold(1.0, f64::min).acos().to_degrees())
}
