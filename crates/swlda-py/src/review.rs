//! A review, with its decisions file and its page.

use crate::arrays::view;
use crate::cautions::{Worded, worded};
use crate::labelled::Labelled;
use crate::{library_error, value_error, worker};
use numpy::{PyArray1, PyReadonlyArray2};
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::path::PathBuf;
use swlda::{Answer, AuditOptions, Caution, Decision};
use swlda_decisions::{DecisionsFile, Roster};
use swlda_serve::{ServeError, Server, Subject};

/// These stand for the answers that are no class.
const DROP: i64 = -1;
const UNSURE: i64 = -2;

/// Its rows are those that were not left out for missing values.
#[pyclass(module = "swlda._native")]
pub struct Review {
    review: swlda::Review,
    roster: Roster,
    file: Option<DecisionsFile>,
    threads: usize,
}

#[pymethods]
impl Review {
    #[new]
    fn new(
        py: Python<'_>,
        labelled: Labelled<'_>,
        probabilities: Option<PyReadonlyArray2<'_, f64>>,
        ids: Option<Vec<String>>,
        seed: Option<u64>,
        threads: usize,
    ) -> PyResult<Self> {
        let data = labelled.data()?;
        let mut options = AuditOptions::default();
        options.fill_missing = labelled.fills_missing;
        options.probabilities = probabilities.as_ref().map(view).transpose()?;
        let placed = labelled.error_placer();
        let mut review = worker::run(py, threads, |monitor| {
            swlda::review(&data, &options, monitor).map_err(placed).map_err(library_error)
        })?;
        if let Some(seed) = seed {
            review.seed(seed);
        }
        let numbers = labelled.positions().into_iter().map(|position| position + 1).collect();
        let mut roster = Roster::new(&data).with_numbers(numbers);
        if let Some(ids) = ids {
            roster = roster.with_ids(ids);
        }
        Ok(Self { review, roster, file: None, threads })
    }

    #[staticmethod]
    fn cautions(labelled: Labelled<'_>) -> PyResult<Vec<Worded>> {
        Ok(worded(Caution::of_labels(&labelled.data()?)))
    }

    /// Takes the answers in a file, adds those given so far, and saves all later ones there too.
    fn attach(&mut self, py: Python<'_>, path: PathBuf) -> PyResult<Vec<Worded>> {
        let file = DecisionsFile::new(std::path::absolute(path)?, self.roster.clone());
        let warnings = file.load().map_err(value_error)?.warnings;
        let all = self.save(&file, self.review.decisions())?;
        self.learn(py, &all)?;
        self.file = Some(file);
        Ok(warnings.into_iter().map(|warning| (warning, true)).collect())
    }

    fn next(&self, count: usize) -> Vec<usize> {
        self.review.next(count)
    }

    fn spot_check(&mut self, count: usize) -> Vec<usize> {
        self.review.spot_check(count)
    }

    fn record(&mut self, py: Python<'_>, rows: Vec<usize>, codes: Vec<i64>) -> PyResult<()> {
        let decide = |(row, code): (usize, i64)| {
            let answer = match code {
                DROP => Answer::Drop,
                UNSURE => Answer::Unsure,
                class => Answer::Class(class as usize),
            };
            let mut decision = Decision::new(row, answer);
            decision.draw = self.review.draw_of(row);
            decision
        };
        let added: Vec<Decision> = rows.into_iter().zip(codes).map(decide).collect();
        let all = match &self.file {
            Some(file) => self.save(file, &added)?,
            None => [self.review.decisions(), &added].concat(),
        };
        self.learn(py, &all)
    }

    fn forget(&mut self, py: Python<'_>, rows: Vec<usize>) -> PyResult<()> {
        let mut all = self.review.decisions().to_vec();
        all.retain(|decision| !rows.contains(&decision.row));
        if let Some(file) = &self.file {
            all = file.save(&[], &rows).map_err(value_error)?;
        }
        self.learn(py, &all)
    }

    fn status<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let status = self.review.status();
        let fields = PyDict::new(py);
        fields.set_item("checked", status.checked)?;
        fields.set_item("found", status.found)?;
        fields.set_item("dropped", status.dropped)?;
        fields.set_item("unsure", status.unsure)?;
        fields.set_item("spot_checks", status.spot_checks)?;
        fields.set_item("remaining", status.remaining.map(|left| left.count))?;
        fields.set_item("interval", status.remaining.map(|left| left.interval))?;
        let summary = swlda_report::review_summary(&status, self.review.given().len());
        fields.set_item("summary", summary.trim_end())?;
        Ok(fields)
    }

    fn error_probabilities<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<f64>> {
        PyArray1::from_slice(py, self.review.error_probabilities())
    }

    fn labels<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<usize>> {
        PyArray1::from_vec(py, self.review.labels())
    }

    fn rivals<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<usize>> {
        PyArray1::from_iter(py, (0..self.review.given().len()).map(|row| self.review.rival(row)))
    }

    fn weights<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<f64>> {
        PyArray1::from_vec(py, self.review.weights())
    }

    /// `announce` is called with the page's address, once that can be opened.
    fn serve(
        &mut self,
        py: Python<'_>,
        labelled: Labelled<'_>,
        columns: Vec<(String, Vec<String>)>,
        image_size: Option<(u32, u32)>,
        port: u16,
        announce: Py<PyAny>,
    ) -> PyResult<()> {
        let data = labelled.data()?;
        let mut subject = Subject::new("your data", &data);
        subject.columns.extend(columns);
        subject.image_size = image_size;
        subject.first_number = 0;
        let file = self.file.as_ref().ok_or_else(|| value_error("there is no decisions file"))?;
        let review = &mut self.review;
        worker::run(py, self.threads, |monitor| {
            let ready = |server: &Server| {
                Python::attach(|py| {
                    if let Err(error) = announce.call1(py, (server.address(),)) {
                        error.print(py);
                    }
                });
            };
            let served = Server::bind(port)
                .and_then(|server| server.run(review, file, &subject, monitor, ready));
            served.map_err(|error| match error {
                ServeError::Listen { .. } => PyOSError::new_err(error.to_string()),
                _ => value_error(error),
            })
        })
    }
}

impl Review {
    /// Gives all that the file then holds.
    fn save(&self, file: &DecisionsFile, added: &[Decision]) -> PyResult<Vec<Decision>> {
        let added = Decision::latest(added);
        let with_rival = |decision: Decision| (decision, self.review.rival(decision.row));
        file.save(&added.into_iter().map(with_rival).collect::<Vec<_>>(), &[]).map_err(value_error)
    }

    fn learn(&mut self, py: Python<'_>, decisions: &[Decision]) -> PyResult<()> {
        let review = &mut self.review;
        worker::run(py, self.threads, |_| review.set_decisions(decisions).map_err(library_error))
    }
}
