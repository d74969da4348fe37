//! The page's sections, as values for its template.

use crate::error::Result;
use crate::page::findings::Subject;
use crate::pictures::confusion::confusion_svg;
use crate::pictures::geometry::{Point, feature_arrows};
use crate::pictures::plane::plane_svg;
use crate::pictures::thumbnails::{grey_thumbnail, signed_thumbnail};
use crate::text::wording::{interval, printable};
use serde_json::{Value, json};
use swlda::{Audit, Confusion, Evaluation, Output};

const LISTED_FEATURES: usize = 12;
const LISTED_ROWS: usize = 16;
const LISTED_CONFUSIONS: usize = 8;
const PICTURED_DIRECTIONS: usize = 7;
const ARROWS: usize = 6;
/// With more classes the confusion matrix cannot be read.
const MOST_PICTURED_CLASSES: usize = 200;

pub(crate) fn row_number(subject: &Subject, row: usize) -> usize {
    subject.row_numbers.and_then(|numbers| numbers.get(row).copied()).unwrap_or(row + 1)
}

pub(crate) fn plane_section(
    Subject { data, model, .. }: &Subject,
    audit: &Audit,
    with_arrows: bool,
) -> Result<Value> {
    let projected = model.apply(data.rows(), Output::Projection)?;
    let projected = || projected.chunks_exact(model.transform_components());
    // A class whose rows all have weight 0 is not in the model.
    let in_model: Vec<Option<usize>> = data
        .class_names()
        .iter()
        .map(|name| model.class_names().iter().position(|known| known == name))
        .collect();
    let point = |(projected, found): (&[f64], &swlda::Finding)| {
        Some(Point {
            flagged: found.verdict.is_some_and(|verdict| verdict != swlda::Verdict::Doubtful),
            ..Point::new(projected, in_model[found.class]?)
        })
    };
    let points: Vec<Point> = projected().zip(&audit.rows).filter_map(point).collect();
    let places: Vec<(f64, f64)> = projected().map(|row| Point::new(row, 0).place).collect();
    let count = if with_arrows && model.image_size().is_none() { ARROWS } else { 0 };
    let arrows = feature_arrows(data.rows(), &places, count, &|feature| data.feature_name(feature));
    Ok(
        json!({"picture": plane_svg(&points, &arrows, model)?, "is_histogram": model.transform_components() == 1, "has_arrows": !arrows.is_empty(), "has_crosses": points.iter().any(|point| point.flagged)}),
    )
}

pub(crate) fn suspects(subject: &Subject, audit: &Audit) -> Result<Vec<Value>> {
    let names = subject.data.class_names();
    let describe = |row: usize| {
        let found = audit.rows[row];
        let picture = subject
            .model
            .image_size()
            .map(|size| grey_thumbnail(subject.data.rows().row(row, &mut Vec::new()), size))
            .transpose()?;
        Ok(json!({
         "row": row_number(subject, row), "file": subject.files.and_then(|files| files.get(row)).map(|file| printable(file)), "label": printable(&names[found.class]),
         "suggested": printable(&names[found.suggested]), "verdict": found.verdict.map(|verdict| verdict.to_string()), "confidence": format!("{:.2}", found.confidence), "picture": picture,
        }))
    };
    audit.flagged().into_iter().take(LISTED_ROWS).map(describe).collect()
}

pub(crate) fn confusions(confusion: &Confusion, names: &[String]) -> Result<Value> {
    let mut mistakes: Vec<_> = confusion.cells().filter(|cell| cell.0 != cell.1).collect();
    mistakes.sort_by_key(|mistake| std::cmp::Reverse(mistake.2));
    let describe = |&(actual, predicted, count): &(usize, usize, usize)| json!({"count": count, "actual": printable(&names[actual]), "predicted": printable(&names[predicted])});
    let picture = (names.len() <= MOST_PICTURED_CLASSES)
        .then(|| confusion_svg(confusion.counts(), names))
        .transpose()?;
    Ok(
        json!({"picture": picture, "pairs": mistakes.iter().take(LISTED_CONFUSIONS).map(describe).collect::<Vec<_>>()}),
    )
}

/// How far one standard deviation of each offered feature moves a row, over all components by their share.
fn feature_weights(Subject { data, model, .. }: &Subject) -> Vec<f64> {
    let (discriminant, mut spare, mut weights) =
        (model.discriminant(), Vec::new(), vec![0.0; data.rows().width()]);
    let places: Vec<usize> = model
        .selection()
        .map_or_else(|| (0..weights.len()).collect(), |selection| selection.features.clone());
    for row in 0..data.rows().count() {
        let values = data.rows().row(row, &mut spare);
        places
            .iter()
            .zip(discriminant.center())
            .filter(|(place, _)| !values[**place].is_nan())
            .for_each(|(&place, center)| weights[place] += (values[place] - center).powi(2));
    }
    let shares = discriminant.explained_variance_ratio();
    for (&place, scalings) in places.iter().zip(discriminant.scalings().row_iter()) {
        weights[place] = (weights[place]
            * scalings
                .iter()
                .zip(&shares)
                .map(|(scaling, share)| share * scaling * scaling)
                .sum::<f64>())
        .sqrt();
    }
    weights
}

/// Nothing for a kernel model, whose weights are not on the features.
pub(crate) fn weights_section(subject: &Subject) -> Result<Option<Value>> {
    let model = subject.model;
    if model.landmarks().is_some() {
        return Ok(None);
    }
    let weights = feature_weights(subject);
    let Some(size) = model.image_size() else {
        let mut ranked: Vec<(usize, f64)> =
            weights.into_iter().enumerate().filter(|weight| weight.1 > 0.0).collect();
        ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
        let describe = |&(feature, weight): &(usize, f64)| json!({"name": printable(&subject.data.feature_name(feature)), "share": format!("{:.0}%", 100.0 * weight / ranked[0].1)});
        return Ok(Some(
            json!({"features": ranked.iter().take(LISTED_FEATURES).map(describe).collect::<Vec<_>>()}),
        ));
    };
    // The root keeps a few heavy pixels from leaving the rest black.
    let levels: Vec<f64> = weights.into_iter().map(f64::sqrt).collect();
    let mut pictures =
        vec![json!({"name": "weight of each pixel", "picture": grey_thumbnail(&levels, size)?})];
    for (direction, number) in model
        .discriminant()
        .projection()
        .col_iter()
        .zip(1..=PICTURED_DIRECTIONS)
        .filter(|_| model.selection().is_none())
    {
        pictures.push(json!({"name": format!("LD{number}"), "picture": signed_thumbnail(&direction.iter().copied().collect::<Vec<_>>(), size)?}));
    }
    Ok(Some(json!({"pictures": pictures})))
}

/// Each accuracy and its interval, on a scale that spans them all.
pub(crate) fn comparison(results: &[Evaluation]) -> Vec<Value> {
    let (low, high) = results.iter().fold((1f64, 0f64), |(low, high), result| {
        (low.min(result.interval[0]), high.max(result.interval[1]))
    });
    let along = |share: f64| format!("{:.1}%", 100.0 * share / (high - low));
    let describe = |(at, result): (usize, &Evaluation)| {
        let (accuracy, gain) =
            (result.confusion.accuracy(), result.difference_from(&results[0]).interval);
        json!({
         "method": result.settings.method, "accuracy": format!("{:.1}%", 100.0 * accuracy), "interval": interval(result.interval),
         "start": along(result.interval[0] - low), "length": along(result.interval[1] - result.interval[0]), "mark": along(accuracy - low),
         "standing": match gain { _ if at == 0 => "this model", [low, _] if low > 0.0 => "better", [_, high] if high < 0.0 => "worse", _ => "" },
        })
    };
    results.iter().enumerate().map(describe).collect()
}
