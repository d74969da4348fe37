//! Takes each measurement in a fresh process: ours in a [`worker`](super::worker), and the peers'
//! in `peers/bench.py`.

use super::seconds;
use super::shapes::Shape;
use super::worker::{Job, Measurement};
use crate::python;
use anyhow::{Context, Result, ensure};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::path::Path;
use std::process::{Command, Stdio};
use swlda::Settings;

/// A measurement and what it is of. A peer that refuses the data has none.
#[derive(Serialize)]
pub struct Entry {
    shape: Shape,
    subject: String,
    measurement: Option<Measurement>,
}

/// Measures on a fixed number of threads, and keeps a log of the results.
pub struct Timer {
    threads: usize,
    pub log: Vec<Entry>,
}

impl Timer {
    pub fn new(threads: usize) -> Self {
        Self { threads, log: Vec::new() }
    }

    pub fn fit(&mut self, shape: Shape, settings: Settings) -> Result<Measurement> {
        let subject = format!("{}, {:?} graph", settings.method, settings.graph);
        self.ours(shape, &subject, &Job::Fit { shape, settings, wrong_labels: false })
    }

    /// Runs one of our jobs on data of this shape, and logs it under `subject`.
    pub fn ours(&mut self, shape: Shape, subject: &str, job: &Job) -> Result<Measurement> {
        if !matches!(job, Job::Read(_) | Job::FitFile { .. }) {
            // Were the worker to make the data, that would count towards its peak memory.
            shape.file()?;
        }
        let mut command = Command::new(std::env::current_exe()?);
        command.arg("measure").arg(serde_json::to_string(job)?);
        command.env("RAYON_NUM_THREADS", self.threads.to_string());
        let measurement = answer(&mut command)?;
        self.record(shape, subject, Some(measurement));
        Ok(measurement)
    }

    /// Times a solver or search that `peers/bench.py` knows. `None` if it refuses the data.
    pub fn peer(&mut self, shape: Shape, name: &str) -> Result<Option<Measurement>> {
        let mut command = self.peer_command(name)?;
        command.arg(shape.file()?).arg(shape.features.to_string()).arg(shape.classes.to_string());
        command.arg(if shape.single { "float32" } else { "float64" });
        let measurement = answer(&mut command)?;
        self.record(shape, &format!("Python, {name}"), measurement);
        Ok(measurement)
    }

    /// The measurement of the fastest of these solvers of scikit-learn.
    pub fn fastest(&mut self, shape: Shape, solvers: &[&str]) -> Result<Measurement> {
        let mut measurements = Vec::new();
        for solver in solvers {
            measurements.extend(self.peer(shape, solver)?);
        }
        let fastest = measurements.into_iter().min_by(|a, b| a.seconds.total_cmp(&b.seconds));
        fastest.context("every solver refused the data")
    }

    /// The measurement of scikit-learn's fastest LDA without shrinkage.
    pub fn plain_lda(&mut self, shape: Shape) -> Result<Measurement> {
        self.fastest(shape, &["svd", "lsqr", "eigen"])
    }

    /// Times a task of `peers/bench.py` on a file of this shape.
    pub fn on_file(&mut self, shape: Shape, task: &str, path: &Path) -> Result<Measurement> {
        let measurement = answer(self.peer_command(task)?.arg(path))?;
        self.record(shape, task, Some(measurement));
        Ok(measurement)
    }

    pub fn peer_versions(&self) -> Result<String> {
        answer(&mut self.peer_command("versions")?)
    }

    fn peer_command(&self, task: &str) -> Result<Command> {
        let mut command = python::peer("bench.py", self.threads)?;
        command.arg(task);
        Ok(command)
    }

    fn record(&mut self, shape: Shape, subject: &str, measurement: Option<Measurement>) {
        let result =
            measurement.map_or_else(|| "fails".into(), |found| seconds(found.seconds) + " s");
        eprintln!("{}: {subject}: {result}", shape.name());
        self.log.push(Entry { shape, subject: subject.into(), measurement });
    }
}

/// Runs a command, and reads the JSON that it prints.
fn answer<T: DeserializeOwned>(command: &mut Command) -> Result<T> {
    let output = command.stderr(Stdio::inherit()).output()?;
    ensure!(output.status.success(), "{command:?} failed");
    Ok(serde_json::from_slice(&output.stdout)?)
}
