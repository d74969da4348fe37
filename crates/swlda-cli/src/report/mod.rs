//! The HTML report. Users' text reaches the page only through the template engine or the plotting
//! library, and both escape it.

mod confusion;
mod pictures;
pub mod plane;

use crate::commands::inspect::facts;
use crate::console::{percent, printable};
use anyhow::Result;
use plane::Point;
use plotters::coord::Shift;
use plotters::prelude::{DrawingArea, IntoDrawingArea, SVGBackend, WHITE};
use serde_json::{Value, json};
use swlda::{Confusion, Evaluation, Fit, Model, RowScores};
use swlda_io::Dataset;

const FONT: &str = "sans-serif";
const LISTED_FEATURES: usize = 15;
const LISTED_ROWS: usize = 16;
const LISTED_CONFUSIONS: usize = 8;
const PICTURED_DIRECTIONS: usize = 7;

pub fn page(
    title: &str,
    set: &Dataset,
    Fit { model, scores, .. }: &Fit,
    evaluations: &Result<Vec<Evaluation>, String>,
) -> Result<String> {
    let projected = model.transform(swlda::matrix(&set.values, set.width)?)?;
    // A class whose rows all have weight 0 is not in the model.
    let in_model: Vec<Option<usize>> = set
        .class_names
        .iter()
        .map(|name| model.class_names().iter().position(|known| known == name))
        .collect();
    let point = |row: usize| {
        Some(Point::new(
            projected.row(row),
            in_model[set.classes[row]]?,
            scores.as_ref().map(|scores| &scores.rows[row]),
        ))
    };
    let points: Vec<Point> = (0..set.row_count()).filter_map(point).collect();

    let results = evaluations.as_deref().unwrap_or_default();
    let own = results.iter().find(|result| result.settings.method == model.settings().method);
    let context = json!({
        "title": title,
        "method": model.settings().method,
        "facts": facts(model),
        "notes": set.warnings.iter().chain(&set.notes).collect::<Vec<_>>(),
        "plane": plane::draw(&points, model)?,
        "is_histogram": model.transform_components() == 1,
        "not_evaluated": evaluations.as_ref().err(),
        "folds": own.map(|own| own.fold_accuracies.len()),
        "results": results.iter().map(accuracy).collect::<Vec<_>>(),
        "confusion": own.map(|own| confusion::draw(own.confusion.counts(), &set.class_names)).transpose()?,
        "confused": own.map(|own| most_confused(&own.confusion, &set.class_names)),
        "features": heaviest_features(set, model),
        "directions": set.image_size.map(|size| directions(set, model, size)).transpose()?,
        "suspects": scores.as_ref().map(|scores| suspects(set, scores)).transpose()?,
    });
    let mut templates = minijinja::Environment::new();
    templates.add_template("page.html", include_str!("page.html"))?;
    Ok(templates.get_template("page.html")?.render(minijinja::value::Serde(context))?)
}

fn accuracy(Evaluation { settings, confusion, .. }: &Evaluation) -> Value {
    json!({
        "method": settings.method,
        "accuracy": percent(confusion.accuracy()),
        "balanced": percent(confusion.balanced_accuracy()),
        "errors": confusion.rows() - confusion.correct(),
    })
}

fn most_confused(confusion: &Confusion, names: &[String]) -> Vec<Value> {
    let cells = confusion.counts().iter().enumerate().flat_map(|(actual, row)| {
        row.iter().enumerate().map(move |(predicted, &count)| (count, actual, predicted))
    });
    let mut mistakes: Vec<_> =
        cells.filter(|&(count, actual, predicted)| count > 0 && actual != predicted).collect();
    mistakes.sort_by_key(|mistake| std::cmp::Reverse(mistake.0));
    let describe = |&(count, actual, predicted): &(usize, usize, usize)| json!({"count": count, "actual": names[actual], "predicted": names[predicted]});
    mistakes.iter().take(LISTED_CONFUSIONS).map(describe).collect()
}

/// How far one standard deviation of each feature moves a row, over all components by their share.
fn feature_weights(set: &Dataset, model: &Model) -> Vec<f64> {
    let (discriminant, mut squares) = (model.discriminant(), vec![0.0; set.width]);
    for (at, value) in set.values.iter().enumerate().filter(|(_, value)| !value.is_nan()) {
        squares[at % set.width] += (value - discriminant.center()[at % set.width]).powi(2);
    }
    let shares = discriminant.explained_variance_ratio();
    let weight = |(feature, squares): (usize, f64)| {
        let pull: f64 = discriminant
            .scalings()
            .row(feature)
            .iter()
            .zip(&shares)
            .map(|(scaling, share)| share * scaling * scaling)
            .sum();
        (pull * squares).sqrt()
    };
    squares.into_iter().enumerate().map(weight).collect()
}

fn heaviest_features(set: &Dataset, model: &Model) -> Vec<Value> {
    let mut weights: Vec<(usize, f64)> =
        feature_weights(set, model).into_iter().enumerate().collect();
    weights.sort_by(|a, b| b.1.total_cmp(&a.1));
    let describe = |&(feature, weight): &(usize, f64)| json!({"name": model.feature_name(feature), "share": format!("{:.0}%", 100.0 * weight / weights[0].1)});
    weights.iter().take(LISTED_FEATURES).map(describe).collect()
}

fn directions(set: &Dataset, model: &Model, size: (u32, u32)) -> Result<Vec<Value>> {
    // The root keeps a few heavy pixels from leaving the rest black.
    let levels: Vec<f64> = feature_weights(set, model).into_iter().map(f64::sqrt).collect();
    let mut pictures =
        vec![json!({"name": "weight of each pixel", "picture": pictures::grey(&levels, size)?})];
    for (direction, number) in
        model.discriminant().projection().col_iter().zip(1..=PICTURED_DIRECTIONS)
    {
        let values: Vec<f64> = direction.iter().copied().collect();
        pictures.push(
            json!({"name": format!("LD{number}"), "picture": pictures::signed(&values, size)?}),
        );
    }
    Ok(pictures)
}

fn suspects(set: &Dataset, scores: &RowScores) -> Result<Vec<Value>> {
    let describe = |row: usize| {
        let score = scores.rows[row];
        Ok(json!({
            "row": set.row_numbers[row],
            "file": set.files.as_ref().map(|files| &files[row]),
            "label": set.class_names[set.classes[row]],
            "suggested": score.suggested.map(|class| &set.class_names[class]),
            "reason": score.reason.map(|reason| reason.to_string()),
            "weight": format!("{:.2}", score.weight),
            "suspicion": format!("{:.2}", score.suspicion),
            "picture": set.image_size.map(|size| pictures::grey(&set.values[row * set.width..][..set.width], size)).transpose()?,
        }))
    };
    scores.worst_first().into_iter().take(LISTED_ROWS).map(describe).collect()
}

fn svg(
    size: (u32, u32),
    draw: impl FnOnce(&DrawingArea<SVGBackend, Shift>) -> Result<()>,
) -> Result<String> {
    let mut text = String::new();
    let area = SVGBackend::with_string(&mut text, size).into_drawing_area();
    area.fill(&WHITE)?;
    draw(&area)?;
    area.present()?;
    drop(area);
    Ok(text)
}

fn shortened(name: &str, longest: usize) -> String {
    let name = printable(name);
    if name.chars().count() <= longest {
        name
    } else {
        name.chars().take(longest - 1).chain(['…']).collect()
    }
}
