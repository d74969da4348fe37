//! The process that times one job of ours, so that its peak memory is that of the job alone.

use super::fit_file::fit_file;
use super::shapes::Shape;
use anyhow::Result;
use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::{Accum, Mat, MatRef, Par};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;
use std::time::Instant;
use swlda::{Answer, Data, Decision, Method, Output, Rows, Settings, audit, matrix};
use swlda_decisions::{DecisionsFile, Roster};
use swlda_numeric::vector::{decay, sum, vectorized};

/// Work is repeated for this many seconds, or until it has run [`MOST_RUNS`] times.
const BUDGET: f64 = 2.0;
const MOST_RUNS: usize = 20;
/// Work runs at least twice, unless the first run takes more than this many seconds.
const LONG: f64 = 8.0;
/// A review has this many answers before it is timed.
pub const EARLIER_ANSWERS: usize = 500;

#[derive(Serialize, Deserialize)]
pub enum Job {
    /// A fit and a prediction. With `wrong_labels`, every eleventh label is changed.
    Fit {
        shape: Shape,
        settings: Settings,
        wrong_labels: bool,
    },
    Audit(Shape),
    AuditText(Shape),
    /// The start of a review, and in place of a prediction the time that an answer takes.
    Review(Shape),
    /// The one matrix product that no LDA can do without.
    Floor(Shape),
    /// One value of the paper's kernel for each pair of rows in a class.
    KernelFloor(Shape),
    Read(PathBuf),
    /// Reads the `data` and fits it, and then saves the `model`.
    FitFile {
        data: PathBuf,
        method: Method,
        in_passes: bool,
        model: PathBuf,
    },
}

/// The best times in seconds, and the peak memory beyond that of the idle process.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Measurement {
    pub seconds: f64,
    pub predict_seconds: Option<f64>,
    pub peak_bytes: Option<f64>,
}

impl Measurement {
    /// The peak memory as a multiple of so many bytes.
    pub fn memory_over(self, bytes: f64) -> String {
        self.peak_bytes.map_or_else(|| "unknown".into(), |peak| format!("{:.2}×", peak / bytes))
    }
}

/// Does a [`Job`] that is given in JSON, and prints its [`Measurement`] likewise.
pub fn serve(job: &str) -> Result<()> {
    let meter = Meter { idle_bytes: memory("VmRSS:") };
    let measurement = match serde_json::from_str(job)? {
        Job::Fit { shape, settings, wrong_labels } => {
            let labels = if wrong_labels { partly_wrong_labels(shape) } else { shape.labels() };
            fit(&meter, shape, &settings, &labels)?
        }
        Job::Audit(shape) => {
            let values = shape.load(|value| value)?;
            let rows = matrix(&values, shape.features)?;
            let labels = shape.labels();
            meter.measure(|| Ok(audit(&Data::new(rows, &labels)?)?))?.0
        }
        Job::AuditText(shape) => {
            let no_numbers = MatRef::from_row_major_slice(&[], shape.rows, 0);
            let data = Data::new(no_numbers, &partly_wrong_labels(shape))?
                .with_text(&[("text".into(), shape.texts())])?;
            meter.measure(|| Ok(audit(&data)?))?.0
        }
        Job::Review(shape) => review(&meter, shape)?,
        Job::Floor(shape) => floor(&meter, shape)?,
        Job::KernelFloor(shape) => meter.measure(|| Ok(kernel_values(shape)))?.0,
        Job::FitFile { data, method, in_passes, model: path } => {
            let (measurement, model) = meter.measure(|| fit_file(&data, method, in_passes))?;
            model.save(path)?;
            measurement
        }
        Job::Read(path) => {
            meter.measure(|| Ok(swlda_io::read(&path, &Default::default())?.row_count()))?.0
        }
    };
    println!("{}", serde_json::to_string(&measurement)?);
    Ok(())
}

/// Measures work against the memory that the process had before it loaded any data.
struct Meter {
    idle_bytes: Option<f64>,
}

impl Meter {
    /// Repeats the work, and returns its best time with the result of its last run.
    fn measure<T>(&self, work: impl Fn() -> Result<T>) -> Result<(Measurement, T)> {
        let start = Instant::now();
        let mut seconds = f64::INFINITY;
        let mut runs = 0;
        loop {
            let run_start = Instant::now();
            let result = std::hint::black_box(work()?);
            seconds = seconds.min(run_start.elapsed().as_secs_f64());
            runs += 1;
            let allowed = if runs == 1 { LONG } else { BUDGET };
            if start.elapsed().as_secs_f64() > allowed || runs == MOST_RUNS {
                let peak_bytes =
                    memory("VmHWM:").zip(self.idle_bytes).map(|(peak, idle)| peak - idle);
                return Ok((Measurement { seconds, predict_seconds: None, peak_bytes }, result));
            }
        }
    }
}

/// One of the process's figures of memory in bytes, where Linux gives it.
fn memory(key: &str) -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let (_, after_key) = status.split_once(key)?;
    let kibibytes: f64 = after_key.split_whitespace().next()?.parse().ok()?;
    Some(1024.0 * kibibytes)
}

fn partly_wrong_labels(shape: Shape) -> Vec<usize> {
    let mut labels = shape.labels();
    // A step that shares no factor with the number of classes reaches them all.
    for (row, label) in labels.iter_mut().enumerate().step_by(11) {
        let shift = 1 + row / 110 % (shape.classes - 1);
        *label = (*label + shift) % shape.classes;
    }
    labels
}

fn fit(meter: &Meter, shape: Shape, settings: &Settings, labels: &[usize]) -> Result<Measurement> {
    let singles;
    let doubles;
    let rows: Rows = if shape.single {
        singles = shape.load(|value| value as f32)?;
        MatRef::from_row_major_slice(&singles, shape.rows, shape.features).into()
    } else {
        doubles = shape.load(|value| value)?;
        matrix(&doubles, shape.features)?.into()
    };
    let names: Vec<String> = (0..shape.classes).map(|class| class.to_string()).collect();
    let (fitting, model) = meter.measure(|| {
        let data = Data::from_rows(rows, labels.to_vec(), names.clone())?;
        Ok(settings.fit(&data)?.model)
    })?;
    let (predicting, _) = meter.measure(|| Ok(model.apply(rows, Output::Class)?))?;
    Ok(Measurement { predict_seconds: Some(predicting.seconds), ..fitting })
}

fn review(meter: &Meter, shape: Shape) -> Result<Measurement> {
    const TIMED_ANSWERS: usize = 20;
    let values = shape.load(|value| value)?;
    let data = Data::new(matrix(&values, shape.features)?, &partly_wrong_labels(shape))?;
    let (starting, mut review) =
        meter.measure(|| Ok(swlda::review(&data, &Default::default(), Default::default())?))?;
    let folder = tempfile::tempdir()?;
    let file = DecisionsFile::new(folder.path().join("decisions.csv"), Roster::new(&data));
    let truth = shape.labels();
    let mut answer = |count: usize| -> Result<()> {
        let rows = review.next(count);
        std::hint::black_box(review.nearest(rows[0], &[truth[rows[0]], review.rival(rows[0])], 3));
        let decide =
            |row: usize| (Decision::new(row, Answer::Class(truth[row])), review.rival(row));
        let saved = file.save(&rows.into_iter().map(decide).collect::<Vec<_>>(), &[])?;
        Ok(review.set_decisions(&saved)?)
    };
    answer(EARLIER_ANSWERS)?;
    let start = Instant::now();
    (0..TIMED_ANSWERS).try_for_each(|_| answer(1))?;
    let each = start.elapsed().as_secs_f64() / TIMED_ANSWERS as f64;
    Ok(Measurement { predict_seconds: Some(each), ..starting })
}

/// Times the smaller of XᵀX and XXᵀ: as one call or in blocks on each thread, whichever is faster.
fn floor(meter: &Meter, shape: Shape) -> Result<Measurement> {
    let values = shape.load(|value| value)?;
    let rows = matrix(&values, shape.features)?;
    let wide = if shape.rows < shape.features { rows } else { rows.transpose() };
    let (at_once, _) = meter.measure(|| Ok(gram(wide, wide.ncols(), Par::rayon(0))))?;
    let (in_blocks, _) = meter.measure(|| {
        let parts = wide.par_col_partition(rayon::current_num_threads());
        Ok(parts.map(|part| gram(part, 512, Par::Seq)).collect::<Vec<_>>())
    })?;
    Ok(if at_once.seconds < in_blocks.seconds { at_once } else { in_blocks })
}

/// The sum of as many kernel values as there are pairs within the classes.
fn kernel_values(shape: Shape) -> f64 {
    let size = shape.rows / shape.classes;
    let squared: Vec<f64> = (0..size).map(|at| at as f64).collect();
    let of_row = |values: &mut Vec<f64>, row: usize| {
        let values = &mut values[..row % size];
        let rate = -1e-3 / (1 + row) as f64;
        vectorized(
            #[inline(always)]
            || {
                for (value, squared) in values.iter_mut().zip(&squared) {
                    *value = decay(rate * squared.sqrt());
                }
                sum(values)
            },
        )
    };
    (0..shape.rows).into_par_iter().map_init(|| vec![0.0; size], of_row).sum()
}

/// The lower triangle of a matrix times its transpose, summed over blocks of so many columns.
fn gram(wide: MatRef<'_, f64>, block_width: usize, threads: Par) -> Mat<f64> {
    let lower = BlockStructure::TriangularLower;
    let full = BlockStructure::Rectangular;
    let mut sum = Mat::zeros(wide.nrows(), wide.nrows());
    for start in (0..wide.ncols()).step_by(block_width) {
        let block = wide.subcols(start, block_width.min(wide.ncols() - start));
        matmul(&mut sum, lower, Accum::Add, block, full, block.transpose(), full, 1.0, threads);
    }
    sum
}
