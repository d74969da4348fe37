//! One timing in a fresh process: ours here, the peers' in `peers/bench.py`.

use super::shapes::Shape;
use crate::python;
use anyhow::{Result, ensure};
use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::{Accum, Mat, MatRef, Par};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;
use swlda::{Data, Output, Rows, Settings, matrix};

/// Work is repeated for this many seconds, and at least twice unless one run takes `LONG`.
const BUDGET: f64 = 2.0;
const LONG: f64 = 8.0;

#[derive(Serialize, Deserialize)]
pub enum Job {
    Fit { shape: Shape, settings: Settings, wrong_labels: bool },
    Audit(Shape),
    Floor(Shape),
    Read(PathBuf),
}

/// The best times in seconds, and the peak memory beyond that of the idle process.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Measurement {
    pub seconds: f64,
    pub predict_seconds: Option<f64>,
    pub peak_bytes: Option<f64>,
}

pub fn ours(job: &Job, threads: usize) -> Result<Measurement> {
    if let Job::Fit { shape, .. } | Job::Audit(shape) | Job::Floor(shape) = job {
        shape.file()?;
    }
    let mut command = Command::new(std::env::current_exe()?);
    answer(
        command
            .arg("measure")
            .arg(serde_json::to_string(job)?)
            .env("RAYON_NUM_THREADS", threads.to_string()),
    )
}

pub fn scikit_learn(shape: Shape, solver: &str, threads: usize) -> Result<Option<Measurement>> {
    let sizes = [shape.features, shape.classes].map(|size| size.to_string());
    answer(
        python::peer("bench.py", threads)?
            .arg(solver)
            .arg(shape.file()?)
            .args(sizes)
            .arg(if shape.single { "float32" } else { "float64" }),
    )
}

pub fn pandas(path: &Path, threads: usize) -> Result<Measurement> {
    answer(python::peer("bench.py", threads)?.arg("read_csv").arg(path))
}

pub fn answer<T: serde::de::DeserializeOwned>(command: &mut Command) -> Result<T> {
    let output = command.stderr(Stdio::inherit()).output()?;
    ensure!(output.status.success(), "{command:?} failed");
    Ok(serde_json::from_slice(&output.stdout)?)
}

/// The other end of [`ours`].
pub fn serve(job: &str) -> Result<()> {
    let idle = memory("VmRSS:");
    let peak = || Some(memory("VmHWM:")? - idle?);
    let measurement = match serde_json::from_str(job)? {
        Job::Fit { shape, settings, wrong_labels } => {
            let (singles, mut labels) = (
                if shape.single { load(shape, |value| value as f32)? } else { Vec::new() },
                shape.labels(),
            );
            let doubles = if shape.single { Vec::new() } else { load(shape, |value| value)? };
            // A step that shares no factor with the number of classes reaches them all.
            let spoiled = labels.iter_mut().enumerate().step_by(11).filter(|_| wrong_labels);
            spoiled.for_each(|(row, label)| {
                *label = (*label + 1 + row / 110 % (shape.classes - 1)) % shape.classes
            });
            let rows: Rows = if shape.single {
                MatRef::from_row_major_slice(&singles, shape.rows, shape.features).into()
            } else {
                matrix(&doubles, shape.features)?.into()
            };
            let names: Vec<String> = (0..shape.classes).map(|class| class.to_string()).collect();
            let (seconds, model) = best_time(|| {
                Ok(settings.fit(&Data::from_rows(rows, labels.clone(), names.clone())?)?.model)
            })?;
            let peak_bytes = peak();
            Measurement {
                seconds,
                peak_bytes,
                predict_seconds: Some(best_time(|| Ok(model.apply(rows, Output::Class)?))?.0),
            }
        }
        Job::Audit(shape) => {
            let (values, labels) = (load(shape, |value| value)?, shape.labels());
            let seconds = best_time(|| {
                Ok(swlda::audit(&Data::new(matrix(&values, shape.features)?, &labels)?)?)
            })?
            .0;
            Measurement { seconds, predict_seconds: None, peak_bytes: peak() }
        }
        Job::Floor(shape) => Measurement {
            seconds: floor(matrix(&load(shape, |value| value)?, shape.features)?)?,
            predict_seconds: None,
            peak_bytes: None,
        },
        Job::Read(path) => {
            let seconds =
                best_time(|| Ok(swlda_io::read(&path, &Default::default())?.row_count()))?.0;
            Measurement { seconds, predict_seconds: None, peak_bytes: peak() }
        }
    };
    println!("{}", serde_json::to_string(&measurement)?);
    Ok(())
}

fn best_time<T>(work: impl Fn() -> Result<T>) -> Result<(f64, T)> {
    let (start, mut best, mut runs) = (Instant::now(), f64::MAX, 0);
    loop {
        let began = Instant::now();
        let result = std::hint::black_box(work()?);
        (best, runs) = (best.min(began.elapsed().as_secs_f64()), runs + 1);
        if start.elapsed().as_secs_f64() > if runs == 1 { LONG } else { BUDGET } || runs == 20 {
            return Ok((best, result));
        }
    }
}

/// The smaller of XᵀX and XXᵀ: as one call, or in blocks on each thread, whichever is faster.
fn floor(rows: MatRef<'_, f64>) -> Result<f64> {
    let wide = if rows.nrows() < rows.ncols() { rows } else { rows.transpose() };
    let product = |part: MatRef<'_, f64>, block: usize, par| {
        let (mut sum, full) =
            (Mat::<f64>::zeros(part.nrows(), part.nrows()), BlockStructure::Rectangular);
        for start in (0..part.ncols()).step_by(block) {
            let part = part.subcols(start, block.min(part.ncols() - start));
            matmul(
                &mut sum,
                BlockStructure::TriangularLower,
                Accum::Add,
                part,
                full,
                part.transpose(),
                full,
                1.0,
                par,
            );
        }
        sum
    };
    let at_once = best_time(|| Ok(product(wide, wide.ncols(), Par::rayon(0))))?.0;
    let parts = || wide.par_col_partition(rayon::current_num_threads());
    Ok(at_once.min(
        best_time(|| Ok(parts().map(|part| product(part, 512, Par::Seq)).collect::<Vec<_>>()))?.0,
    ))
}

fn load<T: Clone + Default>(shape: Shape, convert: fn(f64) -> T) -> Result<Vec<T>> {
    let (mut file, mut values) = (
        BufReader::new(std::fs::File::open(shape.file()?)?),
        vec![T::default(); shape.rows * shape.features],
    );
    for value in &mut values {
        let mut bytes = [0; 8];
        file.read_exact(&mut bytes)?;
        *value = convert(f64::from_ne_bytes(bytes));
    }
    Ok(values)
}

/// A figure in bytes, where Linux gives it.
fn memory(key: &str) -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    Some(1024.0 * status.split_once(key)?.1.split_whitespace().next()?.parse::<f64>().ok()?)
}
