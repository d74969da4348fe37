//! The page's sections, as values for its template.

use crate::error::Result;
use crate::page::findings::{Findings, Subject};
use crate::pictures::confusion::confusion_svg;
use crate::pictures::curves::curves_svg;
use crate::pictures::geometry::{Point, feature_arrows};
use crate::pictures::plane::plane_svg;
use crate::pictures::thumbnails::{grey_thumbnail, signed_thumbnail};
use crate::text::wording::{interval, printable};
use serde_json::{Value, json};
use std::cmp::Reverse;
use swlda::{Audit, Confusion, Evaluation, Output, Verdict};

const LISTED_FEATURES: usize = 12;
const LISTED_ROWS: usize = 16;
const LISTED_CONFUSIONS: usize = 8;
const PICTURED_DIRECTIONS: usize = 7;
const ARROWS: usize = 6;
const SHOWN_LETTERS: usize = 300;
/// With more classes the confusion matrix cannot be read.
const MOST_PICTURED_CLASSES: usize = 200;

/// The number by which the page shows a row.
pub(crate) fn row_number(subject: &Subject, row: usize) -> usize {
    subject.row_numbers.and_then(|numbers| numbers.get(row).copied()).unwrap_or(row + 1)
}

/// The picture of the rows in the discriminant plane, with a cross on each that the audit flags.
pub(crate) fn plane_section(
    Subject { data, model, .. }: &Subject,
    audit: &Audit,
    with_arrows: bool,
) -> Result<Value> {
    let components = model.transform_components();
    let projected = model.apply(data.rows(), Output::Projection)?;
    // A class whose rows all have weight 0 is not in the model.
    let in_model: Vec<Option<usize>> = data
        .class_names()
        .iter()
        .map(|name| model.class_names().iter().position(|known| known == name))
        .collect();
    let mut points = Vec::new();
    let mut places = Vec::new();
    for (row, finding) in projected.chunks_exact(components).zip(&audit.rows) {
        places.push(Point::new(row, 0).place);
        if let Some(class) = in_model[finding.class] {
            let flagged = finding.verdict.is_some_and(|verdict| verdict != Verdict::Doubtful);
            points.push(Point { flagged, ..Point::new(row, class) });
        }
    }
    let count = if with_arrows && model.image_size().is_none() && model.text().is_none() {
        ARROWS
    } else {
        0
    };
    let arrows = feature_arrows(data.rows(), &places, count, &|feature| data.feature_name(feature));
    Ok(json!({
        "picture": plane_svg(&points, &arrows, model)?,
        "is_histogram": components == 1,
        "has_arrows": !arrows.is_empty(),
        "has_crosses": points.iter().any(|point| point.flagged),
    }))
}

/// The first rows that the audit flags, each with its picture if it is an image.
pub(crate) fn suspects(subject: &Subject, findings: &Findings) -> Result<Vec<Value>> {
    let audit = &findings.audit;
    let names = subject.data.class_names();
    let describe = |row: usize| {
        let finding = audit.rows[row];
        let thumbnail = |size| grey_thumbnail(subject.data.rows().row(row, &mut Vec::new()), size);
        let picture = subject.model.image_size().map(thumbnail).transpose()?;
        let file = subject.files.and_then(|files| files.get(row));
        Ok(json!({
            "row": row_number(subject, row),
            "file": file.map(|file| printable(file)),
            "name": subject.row_names.and_then(|names| names.get(row)).map(|name| printable(name)),
            "text": findings.texts.map(|texts| opening_of(&texts[row])),
        "label": printable(&names[finding.class]),
            "suggested": printable(&names[finding.suggested]),
            "verdict": finding.verdict.map(|verdict| verdict.to_string()),
            "confidence": format!("{:.2}", finding.confidence),
            "picture": picture,
        }))
    };
    audit.flagged().into_iter().take(LISTED_ROWS).map(describe).collect()
}

fn opening_of(text: &str) -> String {
    let cut = if text.chars().nth(SHOWN_LETTERS).is_some() { "…" } else { "" };
    printable(&text.chars().take(SHOWN_LETTERS).collect::<String>().replace('\n', " ")) + cut
}

/// Each class that some words mark, with those words. It is `None` if the data has no text.
pub(crate) fn words_section(subject: &Subject, findings: &Findings) -> Option<Value> {
    let classes = subject.data.class_names().iter().zip(findings.words.as_ref()?);
    let describe = |(class, words): (&String, &Vec<String>)| {
        let words: Value = words.iter().map(|word| printable(word)).collect();
        json!({"class": printable(class), "words": words})
    };
    let marked: Value = classes.filter(|(_, words)| !words.is_empty()).map(describe).collect();
    Some(json!({"classes": marked}))
}

/// How well held-out rows of the smaller of two classes are ranked.
pub(crate) fn curves_section(own: &Evaluation, names: &[String]) -> Result<Option<Value>> {
    let Some((class, curves)) = &own.curves else { return Ok(None) };
    Ok(Some(json!({
        "class": printable(&names[*class]),
        "picture": curves_svg(curves)?,
        "auc": own.auc.map(|auc| format!("{:.2}", auc.value)),
        "average_precision": format!("{:.2}", curves.average_precision),
        "prevalence": format!("{:.2}", curves.prevalence),
    })))
}

/// The picture of the confusion matrix, and the commonest mistakes.
pub(crate) fn confusions(confusion: &Confusion, names: &[String]) -> Result<Value> {
    let mut mistakes: Vec<_> =
        confusion.cells().filter(|(actual, predicted, _)| actual != predicted).collect();
    mistakes.sort_by_key(|&(_, _, count)| Reverse(count));
    let mut pairs = Vec::new();
    for &(actual, predicted, count) in mistakes.iter().take(LISTED_CONFUSIONS) {
        pairs.push(json!({
            "count": count,
            "actual": printable(&names[actual]),
            "predicted": printable(&names[predicted]),
        }));
    }
    let is_legible = names.len() <= MOST_PICTURED_CLASSES;
    let picture = is_legible.then(|| confusion_svg(confusion.counts(), names)).transpose()?;
    Ok(json!({"picture": picture, "pairs": pairs}))
}

/// For each feature of the data, how far a change of one standard deviation moves a row, up to a
/// common factor. Each component counts by its share of the separation, and a feature that was not
/// selected has weight 0.
fn feature_weights(Subject { data, model, .. }: &Subject) -> Vec<f64> {
    let discriminant = model.discriminant();
    let width = data.rows().width();
    let used: Vec<usize> = match model.selection() {
        Some(selection) => selection.features.clone(),
        None => (0..width).collect(),
    };
    let mut sums_of_squares = vec![0.0; width];
    let mut buffer = Vec::new();
    for row in 0..data.rows().count() {
        let values = data.rows().row(row, &mut buffer);
        for (at, (&feature, center)) in used.iter().zip(discriminant.center()).enumerate() {
            let given = values[feature];
            let value = model.unskewing().map_or(given, |unskewing| unskewing.value(at, given));
            if !value.is_nan() {
                sums_of_squares[feature] += (value - center).powi(2);
            }
        }
    }
    let shares = discriminant.explained_variance_ratio();
    let mut weights = vec![0.0; width];
    for (&feature, scalings) in used.iter().zip(discriminant.scalings().row_iter()) {
        let terms = scalings.iter().zip(&shares).map(|(scaling, share)| share * scaling * scaling);
        weights[feature] = (sums_of_squares[feature] * terms.sum::<f64>()).sqrt();
    }
    weights
}

/// Which features weigh most: a list, or pictures for images. A kernel model has no such section,
/// because its weights are not on the features.
pub(crate) fn weights_section(subject: &Subject) -> Result<Option<Value>> {
    let named = subject.model.offered_count() - subject.model.text().map_or(0, |text| text.width());
    if subject.model.landmarks().is_some() || named == 0 {
        return Ok(None);
    }
    let mut weights = feature_weights(subject);
    weights.truncate(named);
    Ok(Some(match subject.model.image_size() {
        Some(size) => json!({"pictures": weight_pictures(subject, &weights, size)?}),
        None => json!({"features": heaviest_features(subject, weights)}),
    }))
}

fn heaviest_features(subject: &Subject, weights: Vec<f64>) -> Vec<Value> {
    let mut ranked: Vec<(usize, f64)> =
        weights.into_iter().enumerate().filter(|&(_, weight)| weight > 0.0).collect();
    ranked.sort_by(|(_, first), (_, second)| second.total_cmp(first));
    let describe = |&(feature, weight): &(usize, f64)| {
        let (_, heaviest) = ranked[0];
        json!({
            "name": printable(&subject.data.feature_name(feature)),
            "share": format!("{:.0}%", 100.0 * weight / heaviest),
        })
    };
    ranked.iter().take(LISTED_FEATURES).map(describe).collect()
}

/// A picture of the pixels' weights, and one of each leading direction if that covers every pixel.
fn weight_pictures(subject: &Subject, weights: &[f64], size: (u32, u32)) -> Result<Vec<Value>> {
    // The root keeps a few heavy pixels from leaving the rest black.
    let levels: Vec<f64> = weights.iter().map(|weight| weight.sqrt()).collect();
    let picture = grey_thumbnail(&levels, size)?;
    let mut pictures = vec![json!({"name": "weight of each pixel", "picture": picture})];
    if subject.model.selection().is_none() {
        let directions = subject.model.discriminant().projection().col_iter();
        for (direction, number) in directions.zip(1..=PICTURED_DIRECTIONS) {
            let values: Vec<f64> = direction.iter().copied().collect();
            let picture = signed_thumbnail(&values, size)?;
            pictures.push(json!({"name": format!("LD{number}"), "picture": picture}));
        }
    }
    Ok(pictures)
}

/// Each method's accuracy and its interval, on a scale that spans them all. The model's own method
/// is the first.
pub(crate) fn comparison(results: &[Evaluation]) -> Vec<Value> {
    let lowest = results.iter().map(|result| result.interval[0]).fold(1.0, f64::min);
    let highest = results.iter().map(|result| result.interval[1]).fold(0.0, f64::max);
    let along = |length: f64| format!("{:.1}%", 100.0 * length / (highest - lowest));
    let describe = |(at, result): (usize, &Evaluation)| {
        let accuracy = result.confusion.accuracy();
        let [low, high] = result.interval;
        let standing = match result.difference_from(&results[0]).interval {
            _ if at == 0 => "this model",
            [least_gain, _] if least_gain > 0.0 => "better",
            [_, most_gain] if most_gain < 0.0 => "worse",
            _ => "",
        };
        json!({
            "method": result.settings.method,
            "accuracy": format!("{:.1}%", 100.0 * accuracy),
            "interval": interval(result.interval),
            "start": along(low - lowest),
            "length": along(high - low),
            "mark": along(accuracy - lowest),
            "standing": standing,
        })
    };
    results.iter().enumerate().map(describe).collect()
}
