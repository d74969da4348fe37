//! `adaptive` on a file that it does not hold, and the audit of very many rows and classes.

use super::fit_file::SIZE_LIMIT;
use super::reading::write_csv;
use super::seconds;
use super::shapes::Shape;
use super::timer::Timer;
use super::worker::{Job, Measurement};
use crate::document::{Document, Table, percent};
use crate::in_project;
use crate::statistics::share;
use anyhow::Result;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use swlda::{Method, Model, matrix};

const FILE: Shape = Shape::new(1_500_000, 60, 10);
const TEST_ROWS: usize = 200_000;
const FLIPPED: f64 = 0.2;
/// The size of ImageNet, and a tenth of it.
const AUDITS: [Shape; 2] = [Shape::new(120_000, 32, 1000), Shape::new(1_200_000, 32, 1000)];

pub fn run(timer: &mut Timer, document: &mut Document) -> Result<()> {
    passes(timer, document)?;
    let mut table = Table::new("shape", ["seconds", "peak memory in MB"]);
    for shape in AUDITS {
        let found = timer.ours(shape, "audit", &Job::Audit(shape))?;
        table.push(shape.name(), [seconds(found.seconds), megabytes(found)]);
    }
    let caption = "`audit`, with the input counted in the memory. There is no peer.";
    document.table("classes", caption, table);
    Ok(())
}

fn passes(timer: &mut Timer, document: &mut Document) -> Result<()> {
    let whole = Shape { rows: FILE.rows + TEST_ROWS, ..FILE };
    let values = whole.generate();
    let truth = whole.labels();
    let mut random = ChaCha8Rng::seed_from_u64(1);
    // Labels that all move to the next class harm LDA far more than those that scatter evenly.
    let flip = |class: &usize| (class + usize::from(random.random_bool(FLIPPED))) % FILE.classes;
    let labels: Vec<usize> = truth[..FILE.rows].iter().map(flip).collect();
    let folder = tempfile::tempdir_in(in_project("target"))?;
    let data = folder.path().join("table.csv");
    write_csv(&data, &values, FILE.features, &labels)?;

    let test_rows = matrix(&values[FILE.rows * FILE.features..], FILE.features)?;
    let mut table = Table::new("fit", ["seconds", "peak memory in MB", "accuracy"]);
    for (method, in_passes) in
        [(Method::Adaptive, false), (Method::Adaptive, true), (Method::Lda, true)]
    {
        let name = format!("`{method}` in {}", if in_passes { "passes" } else { "memory" });
        let model = folder.path().join("model.json");
        let job = Job::FitFile { data: data.clone(), method, in_passes, model: model.clone() };
        let found = timer.ours(FILE, &name, &job)?;
        let model = Model::load(&model)?;
        let pairs = model.predict(test_rows)?.into_iter().zip(&truth[FILE.rows..]);
        let accuracy = share(pairs.map(|(predicted, class)| *predicted == format!("c{class}")));
        table.push(name, [seconds(found.seconds), megabytes(found), percent(accuracy, 2)]);
    }
    let caption = format!(
        "A CSV file of {:.0} MB ({}), in which {:.0}% of the labels are moved to the next class. \
         The time includes reading, the passes have a limit of {} MiB, and the accuracy is on \
         {TEST_ROWS} further rows with right labels.",
        data.metadata()?.len() as f64 / 1e6,
        FILE.name(),
        100.0 * FLIPPED,
        SIZE_LIMIT >> 20,
    );
    document.table("passes", &caption, table);
    Ok(())
}

fn megabytes(found: Measurement) -> String {
    found.peak_bytes.map_or_else(|| "unknown".into(), |peak| format!("{:.0}", peak / 1e6))
}
