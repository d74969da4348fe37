//! The audit, the statistics, validation and the report.

use crate::arrays::{Features, Labelled, view};
use crate::fitting::parse_settings;
use crate::{file_error, library_error, value_error, worker};
use numpy::{PyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use swlda::{Folds, cross_validate, permutation_test};
use swlda_report::{Point, Subject};

const SUMMARY_ROWS: usize = 10;

#[pyfunction]
pub fn audit<'py>(
    py: Python<'py>,
    labelled: Labelled<'py>,
    threads: usize,
) -> PyResult<Bound<'py, PyDict>> {
    let data = labelled.data()?;
    let found = worker::run(py, threads, |monitor| {
        swlda::audit_monitored(&data, false, monitor).map_err(library_error)
    })?;
    let (columns, each) = (PyDict::new(py), || found.rows.iter());
    columns.set_item("suspicion", PyArray1::from_iter(py, each().map(|row| row.suspicion)))?;
    columns.set_item("confidence", PyArray1::from_iter(py, each().map(|row| row.confidence)))?;
    columns.set_item("suggested", PyArray1::from_iter(py, each().map(|row| row.suggested)))?;
    columns.set_item(
        "verdict",
        each()
            .map(|row| row.verdict.map(|verdict| verdict.to_string()).unwrap_or_default())
            .collect::<Vec<_>>(),
    )?;
    columns.set_item("separates", found.separates)?;
    columns.set_item(
        "summary",
        swlda_report::audit_summary(&found, data.class_names(), SUMMARY_ROWS, &|row| {
            row.to_string()
        }),
    )?;
    Ok(columns)
}

/// As JSON, and as tables.
#[pyfunction]
pub fn statistics<'py>(
    py: Python<'py>,
    labelled: Labelled<'py>,
    threads: usize,
) -> PyResult<(String, String)> {
    let data = labelled.data()?;
    let found = worker::run(py, threads, |monitor| {
        swlda::statistics(&data, false, monitor).map_err(library_error)
    })?;
    Ok((serde_json::to_string(&found).map_err(value_error)?, swlda_report::statistics_text(&found)))
}

/// The number of folds, or none to leave one out; the seed; and the first test row, which overrides them.
type Split = (Option<usize>, Option<u64>, Option<usize>);

fn make_folds(
    data: &swlda::Data,
    (count, seed, first_test_row): Split,
) -> Result<Folds, swlda::Error> {
    first_test_row
        .map_or_else(|| Folds::for_data(data, count, seed), |first| Folds::test_from(data, first))
}

/// The results as JSON, and how many copies straddle folds.
#[pyfunction]
pub fn evaluate<'py>(
    py: Python<'py>,
    labelled: Labelled<'py>,
    changes: Vec<String>,
    split: Split,
    permutations: Option<usize>,
    threads: usize,
) -> PyResult<(String, usize)> {
    let (data, settings) = (
        labelled.data()?,
        changes.iter().map(|changes| parse_settings(changes)).collect::<PyResult<Vec<_>>>()?,
    );
    worker::run(py, threads, |monitor| {
        let folds = make_folds(&data, split).map_err(library_error)?;
        let results = cross_validate(&data, &settings, &folds, monitor)
            .map_err(|error| library_error(error.cause))?;
        let shuffle =
            |count| permutation_test(&data, &results, &folds, count, split.1.unwrap_or(0), monitor);
        let p_values = permutations.map(shuffle).transpose().map_err(library_error)?;
        let describe = |(at, result): (usize, &swlda::Evaluation)| {
            let mut facts = swlda_report::evaluation_json(&results, at, p_values.as_deref(), &data);
            facts["predicted"] = result.predicted.iter().flatten().copied().collect();
            facts["probability"] = result.probabilities.iter().flatten().copied().collect();
            facts["summary"] = swlda_report::evaluation_text(
                &results[at..=at],
                p_values.as_ref().map(|p_values| &p_values[at..]),
                &data,
            )
            .into();
            facts
        };
        Ok((
            results.iter().enumerate().map(describe).collect::<serde_json::Value>().to_string(),
            folds.straddling_copies(&data),
        ))
    })
}

/// Fits, and gives the page, which is also saved if there is a path.
#[pyfunction]
pub fn report<'py>(
    py: Python<'py>,
    labelled: Labelled<'py>,
    changes: &str,
    split: Split,
    heading: (String, Option<(u32, u32)>),
    path: Option<std::path::PathBuf>,
    threads: usize,
) -> PyResult<String> {
    let (data, settings, (title, image_size)) =
        (labelled.data()?, parse_settings(changes)?, heading);
    worker::run(py, threads, |monitor| {
        let mut model = settings.fit_monitored(&data, monitor).map_err(library_error)?.model;
        if let Some((width, height)) = image_size {
            model = model.with_image_size(width, height).map_err(library_error)?;
        }
        let (mut subject, numbers) =
            (Subject::new(&title, &data, &model), (0..data.classes().len()).collect::<Vec<_>>());
        subject.row_numbers = Some(&numbers);
        let page = swlda_report::page(&subject, &settings, make_folds(&data, split), monitor)
            .map_err(value_error)?;
        path.iter().try_for_each(|path| {
            swlda::write_atomically(path, |file| file.write_all(page.as_bytes()))
                .map_err(|cause| file_error(path, &cause))
        })?;
        Ok(page)
    })
}

type Place = (f64, f64);
/// Each class's ellipse; and each arrow's feature, by its number, and tip.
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
