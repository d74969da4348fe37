//! The audit, the statistics, validation and the report.

use crate::arrays::{Features, view};
use crate::fitting::parse_settings;
use crate::labelled::Labelled;
use crate::{cautions, file_error, library_error, library_message, value_error, worker};
use numpy::{PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::path::PathBuf;
use swlda::{AuditOptions, Caution, Comparison, Data, Holdout, Protocol};
use swlda_report::{Point, Subject, audit_summary, evaluation_json, evaluation_text};

const SUMMARY_ROWS: usize = 10;

/// The column of each class in a table of probabilities, or `None` if the headings do not say.
#[pyfunction]
pub fn class_columns(headings: Vec<String>, classes: Vec<String>) -> PyResult<Option<Vec<usize>>> {
    swlda_cells::columns_of_classes(&headings, &classes)
        .map_err(|cause| crate::value_error(format!("probabilities: {cause}")))
}

/// The number of each row's unbroken stretch.
#[pyfunction]
pub fn stretches<'py>(
    py: Python<'py>,
    classes: PyReadonlyArray1<'py, usize>,
) -> Bound<'py, PyArray1<usize>> {
    PyArray1::from_vec(py, swlda::stretches(&classes.as_array().to_vec()))
}

/// The fields of the audit, and the cautions. `row_name` names a position in the user's table.
#[pyfunction]
pub fn audit<'py>(
    py: Python<'py>,
    labelled: Labelled<'py>,
    probabilities: Option<PyReadonlyArray2<'py, f64>>,
    row_name: Bound<'py, PyAny>,
    threads: usize,
) -> PyResult<(Bound<'py, PyDict>, Vec<cautions::Worded>)> {
    let data = labelled.data()?;
    let mut options = AuditOptions::default();
    options.fill_missing = labelled.fills_missing;
    options.probabilities = probabilities.as_ref().map(view).transpose()?;
    let placed = labelled.error_placer();
    let found = worker::run(py, threads, |monitor| {
        swlda::audit_with(&data, &options, monitor).map_err(placed).map_err(library_error)
    })?;
    let each = || found.rows.iter();
    let verdicts: Vec<String> = each()
        .map(|row| row.verdict.map(|verdict| verdict.to_string()).unwrap_or_default())
        .collect();
    let positions = labelled.positions();
    let row_name = |row: usize| match row_name.call1((positions[row],)) {
        Ok(name) => name.to_string(),
        Err(_) => positions[row].to_string(),
    };
    let first_copies = each().map(|row| row.first_copy.map_or(-1, |first| positions[first] as i64));

    let fields = PyDict::new(py);
    fields.set_item("suspicion", PyArray1::from_iter(py, each().map(|row| row.suspicion)))?;
    fields.set_item("confidence", PyArray1::from_iter(py, each().map(|row| row.confidence)))?;
    fields.set_item("suggested", PyArray1::from_iter(py, each().map(|row| row.suggested)))?;
    fields.set_item("verdict", verdicts)?;
    let outlier_scores = each().map(|row| row.outlier_score);
    fields.set_item("outlier_score", PyArray1::from_iter(py, outlier_scores))?;
    fields.set_item("first_copy", PyArray1::from_iter(py, first_copies))?;
    fields.set_item("alike_classes", &found.alike_classes)?;
    fields.set_item("probabilities_weight", found.probabilities_weight)?;
    fields.set_item("separates", found.separates)?;
    fields
        .set_item("summary", audit_summary(&found, data.class_names(), SUMMARY_ROWS, &row_name))?;
    let cautions = [Caution::of_labels(&data), Caution::of_audit(&found)].concat();
    Ok((fields, cautions::worded(cautions)))
}

/// The statistics as JSON and as tables, and the cautions.
#[pyfunction]
pub fn statistics<'py>(
    py: Python<'py>,
    labelled: Labelled<'py>,
    threads: usize,
) -> PyResult<(String, String, Vec<cautions::Worded>)> {
    let data = labelled.data()?;
    let fills_missing = labelled.fills_missing;
    let placed = labelled.error_placer();
    let found = worker::run(py, threads, |monitor| {
        swlda::statistics(&data, fills_missing, monitor).map_err(placed).map_err(library_error)
    })?;
    let json = serde_json::to_string(&found).map_err(value_error)?;
    let cautions = cautions::worded(Caution::of_statistics(&data));
    Ok((json, swlda_report::statistics_text(&found), cautions))
}

/// The fields of `_validation.Split`.
#[derive(FromPyObject)]
pub struct Split {
    /// `None` leaves one out.
    folds: Option<usize>,
    seed: Option<u64>,
    /// A test set takes the place of folds.
    first_test_row: Option<usize>,
    permutations: Option<usize>,
}

impl Split {
    fn protocol(&self) -> Protocol {
        let mut protocol = Protocol::default();
        protocol.holdout = match (self.first_test_row, self.folds) {
            (Some(first_test_row), _) => Holdout::TestFrom(first_test_row),
            (None, Some(count)) => Holdout::Folds(count),
            (None, None) => Holdout::LeaveOneOut,
        };
        protocol.seed = self.seed;
        protocol.permutations = self.permutations;
        protocol
    }
}

/// The results as JSON, and the cautions.
#[pyfunction]
pub fn evaluate<'py>(
    py: Python<'py>,
    labelled: Labelled<'py>,
    changes: Vec<String>,
    split: Split,
    threads: usize,
) -> PyResult<(String, Vec<cautions::Worded>)> {
    let data = labelled.data()?;
    let positions = labelled.positions();
    let placed = labelled.error_placer();
    let mut settings = Vec::new();
    for changes in &changes {
        settings.push(parse_settings(changes)?.fill_missing(labelled.fills_missing));
    }
    worker::run(py, threads, |monitor| {
        let mut heard = Vec::new();
        let outcome =
            split.protocol().evaluate(&data, &settings, monitor, |caution| heard.push(caution));
        let comparison = outcome.map_err(|error| {
            let cause = library_message(&placed(error.cause));
            value_error(match error.place {
                Some((method, fold)) => format!("{method}, with fold {fold} held out: {cause}"),
                None => cause,
            })
        })?;
        let results: serde_json::Value = (0..settings.len())
            .map(|at| describe_result(&comparison, at, &data, &positions))
            .collect();
        Ok((results.to_string(), cautions::worded(heard)))
    })
}

fn describe_result(
    comparison: &Comparison,
    at: usize,
    data: &Data,
    positions: &[usize],
) -> serde_json::Value {
    let results = &comparison.results;
    let p_values = comparison.p_values.as_deref();
    let result = &results[at];
    let held_out = (0..positions.len()).filter(|&row| result.predicted[row].is_some());
    let mut facts = evaluation_json(results, at, p_values, data);
    facts["rows"] = held_out.map(|row| positions[row]).collect();
    facts["predicted"] = result.predicted.iter().flatten().copied().collect();
    facts["probability"] = result.probabilities.iter().flatten().copied().collect();
    let own_p_value = p_values.map(|p_values| &p_values[at..=at]);
    facts["summary"] = evaluation_text(&results[at..=at], own_p_value, data).into();
    facts
}

/// The fields of `_validation.Page`.
#[derive(FromPyObject)]
pub struct Page {
    title: String,
    notes: Vec<String>,
    image_size: Option<(u32, u32)>,
    path: Option<PathBuf>,
}

/// Fits a model, and gives the page and the cautions. The page is also saved if it has a path.
#[pyfunction]
pub fn report<'py>(
    py: Python<'py>,
    labelled: Labelled<'py>,
    changes: &str,
    split: Split,
    page: Page,
    threads: usize,
) -> PyResult<(String, Vec<cautions::Worded>)> {
    let mut data = labelled.data()?;
    if let Some((width, height)) = page.image_size {
        data = data.with_image_size(width, height).map_err(library_error)?;
    }
    let settings = parse_settings(changes)?.fill_missing(labelled.fills_missing);
    let positions = labelled.positions();
    let placed = labelled.error_placer();
    worker::run(py, threads, |monitor| {
        let fit = settings.fit_monitored(&data, monitor).map_err(placed).map_err(library_error)?;
        let mut cautions = cautions::about_model(&fit.model);
        cautions.extend(cautions::worded(Caution::of_order(&data)));
        cautions.extend(cautions::worded(Caution::of_skew(&data, &settings, monitor)));
        let folds = split.protocol().folds(&data);
        if let Err(cause) = &folds {
            cautions.push((format!("the report has no held-out accuracy: {cause}"), true));
        }
        let mut subject = Subject::new(&page.title, &data, &fit.model);
        subject.row_numbers = Some(&positions);
        subject.notes = page.notes;
        let html = swlda_report::page(&subject, &settings, folds, monitor).map_err(value_error)?;
        if let Some(path) = &page.path {
            swlda::write_atomically(path, |file| file.write_all(html.as_bytes()))
                .map_err(|cause| file_error(path, &cause))?;
        }
        Ok((html, cautions))
    })
}

type Place = (f64, f64);
/// The outline of each class's ellipse, and for each arrow the number of its feature and its tip.
type Geometry = (Vec<Vec<Place>>, Vec<(String, Place)>);

#[pyfunction]
pub fn plane(
    features: Features<'_>,
    projected: PyReadonlyArray2<'_, f64>,
    classes: Vec<usize>,
    class_count: usize,
    arrows: usize,
) -> PyResult<Geometry> {
    let points: Vec<Point> = view(&projected)?
        .row_iter()
        .zip(classes)
        .map(|(row, class)| Point::new(&row.iter().copied().collect::<Vec<_>>(), class))
        .collect();
    let places: Vec<Place> = points.iter().map(|point| point.place).collect();
    let arrows = swlda_report::feature_arrows(features.rows()?, &places, arrows, &|feature| {
        feature.to_string()
    });
    Ok((
        swlda_report::class_ellipses(&points, class_count),
        arrows.into_iter().map(|arrow| (arrow.name, arrow.tip)).collect(),
    ))
}
