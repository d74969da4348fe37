//! `cargo xtask bench`: speed and memory, as ratios to peers measured in the same run.

mod approximation;
pub mod measure;
mod shapes;
mod speed;

use crate::document::{Document, row};
use crate::{in_project, python};
use anyhow::Result;
use measure::{Job, Measurement};
use serde::Serialize;
use shapes::Shape;
use std::io::{BufWriter, Write};
use swlda::{GraphKind, Method, Settings};

const READING_TURNS: usize = 9;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Part {
    /// Fit, predict and memory beside scikit-learn
    Speed,
    /// `audit` beside cleanlab, and `adaptive-kernel` beside an SVM
    Searches,
    /// 100,000 rows against 1,000,000
    Scaling,
    /// Very many features, and very many classes
    Extremes,
    /// Approximate graphs against exact ones
    Approximation,
    /// A 100 MB CSV file beside pandas
    Reading,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// Run only these parts
    #[arg(long, value_delimiter = ',', value_name = "PARTS")]
    only: Vec<Part>,
    /// Threads for us and for the peers [default: all]
    #[arg(long)]
    threads: Option<std::num::NonZeroUsize>,
    /// Refresh the tables in docs/performance.md
    #[arg(long)]
    update_docs: bool,
}

#[derive(Serialize)]
struct Entry {
    shape: Shape,
    subject: String,
    measurement: Option<Measurement>,
}

struct Bench {
    threads: usize,
    document: Document,
    entries: Vec<Entry>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let threads = arguments.threads.map_or_else(rayon::current_num_threads, usize::from);
    let mut bench = Bench { threads, document: Document::new("bench"), entries: Vec::new() };
    let peers: String = measure::answer(python::peer("bench.py", threads)?.arg("versions"))?;
    let processors = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let processor = processors
        .lines()
        .find_map(|line| line.strip_prefix("model name")?.split_once(": "))
        .map_or(std::env::consts::ARCH, |line| line.1);
    bench.document.table(
        "machine",
        "Measured on:",
        [row("processor", ["threads", "peers"]), row(processor, [threads.to_string(), peers])],
    );

    let wanted = |part| arguments.only.is_empty() || arguments.only.contains(&part);
    if wanted(Part::Speed) {
        bench.speed()?;
    }
    if wanted(Part::Searches) {
        bench.searches()?;
    }
    if wanted(Part::Scaling) {
        bench.scaling()?;
    }
    if wanted(Part::Extremes) {
        bench.extremes()?;
    }
    if wanted(Part::Approximation) {
        approximation::compare(&mut bench.document)?;
    }
    if wanted(Part::Reading) {
        bench.reading()?;
    }
    bench.document.save(&bench.entries, arguments.update_docs.then_some("performance.md"))
}

fn seconds(value: f64) -> String {
    format!("{value:.*}", (2.0 - value.log10().floor()).clamp(0.0, 5.0) as usize)
}

fn memory_ratio(measurement: Measurement, bytes: f64) -> String {
    measurement.peak_bytes.map_or_else(|| "unknown".into(), |peak| format!("{:.2}×", peak / bytes))
}

impl Bench {
    fn record(&mut self, shape: Shape, subject: &str, measurement: Option<Measurement>) {
        eprintln!(
            "{}: {subject}: {}",
            shape.name(),
            measurement.map_or_else(|| "fails".into(), |found| seconds(found.seconds) + " s")
        );
        self.entries.push(Entry { shape, subject: subject.into(), measurement });
    }

    fn fit(&mut self, shape: Shape, settings: Settings, wrong_labels: bool) -> Result<Measurement> {
        let subject = format!(
            "{}, {:?} graph{}",
            settings.method,
            settings.graph,
            if wrong_labels { ", wrong labels" } else { "" }
        );
        let measurement = measure::ours(&Job::Fit { shape, settings, wrong_labels }, self.threads)?;
        self.record(shape, &subject, Some(measurement));
        Ok(measurement)
    }

    fn peer(&mut self, shape: Shape, solver: &str) -> Result<Option<Measurement>> {
        let measurement = measure::scikit_learn(shape, solver, self.threads)?;
        self.record(shape, &format!("scikit-learn {solver}"), measurement);
        Ok(measurement)
    }

    fn scaling(&mut self) -> Result<()> {
        let mut rows = vec![row("method", ["full graph or none", "k-NN graph"])];
        for method in [Method::Lda, Method::Swlda42, Method::Adaptive] {
            let mut cells = Vec::new();
            for graph in [GraphKind::Full, GraphKind::Knn]
                .into_iter()
                .take(1 + usize::from(method.has_saliency()))
            {
                let mut fit = |rows| {
                    self.fit(Shape::new(rows, 50, 10), Settings::new(method).graph(graph), false)
                };
                let (small, large) = (fit(100_000)?, fit(1_000_000)?);
                let memory = small
                    .peak_bytes
                    .map_or_else(|| "unknown".into(), |small| memory_ratio(large, small));
                cells.push(format!(
                    "{:.1}× ({} s), {memory}",
                    large.seconds / small.seconds,
                    seconds(large.seconds)
                ));
            }
            rows.push(row(format!("`{method}`"), cells));
        }
        let caption = "From 100,000 to 1,000,000 rows of 50 features in 10 classes: growth in time (the larger time), and in peak memory.";
        self.document.table("scaling", caption, rows);
        Ok(())
    }

    fn extremes(&mut self) -> Result<()> {
        let shapes = [
            Shape::new(200, 50_000, 10),
            Shape::new(100_000, 50, 2000),
            Shape::new(100_000, 50, 20_000),
        ];
        let cell = |found: Option<Measurement>, shape: Shape| {
            found.map_or_else(
                || "fails".into(),
                |found| {
                    format!("{} s, {}", seconds(found.seconds), memory_ratio(found, shape.bytes()))
                },
            )
        };
        let mut rows = vec![row("method", shapes.map(Shape::name))];
        let default = shapes.map(|shape| Ok(cell(self.peer(shape, "svd")?, shape)));
        rows.push(row("scikit-learn `svd`", default.into_iter().collect::<Result<Vec<_>>>()?));
        for method in [Method::Lda, Method::Adaptive] {
            let cells = shapes
                .map(|shape| Ok(cell(Some(self.fit(shape, Settings::new(method), false)?), shape)));
            rows.push(row(format!("`{method}`"), cells.into_iter().collect::<Result<Vec<_>>>()?));
        }
        self.document.table("extremes", "Time to fit, and peak memory over the input's.", rows);
        Ok(())
    }

    fn reading(&mut self) -> Result<()> {
        let (shape, path) = (Shape::new(210_000, 50, 10), in_project("target/bench/table.csv"));
        std::fs::create_dir_all(in_project("target/bench"))?;
        let mut file = BufWriter::new(std::fs::File::create(&path)?);
        writeln!(
            file,
            "{}class",
            (0..shape.features).map(|feature| format!("x{feature},")).collect::<String>()
        )?;
        for (values, label) in shape.generate().chunks(shape.features).zip(shape.labels()) {
            writeln!(
                file,
                "{}c{label}",
                values.iter().map(|value| format!("{value:.6},")).collect::<String>()
            )?;
        }
        file.flush()?;
        // The two are close, so they take turns lest a busy moment decide.
        let (mut ours, mut theirs) = (Vec::new(), Vec::new());
        for _ in 0..READING_TURNS {
            ours.push(measure::ours(&Job::Read(path.clone()), self.threads)?);
            theirs.push(measure::pandas(&path, self.threads)?);
        }
        let median = |mut found: Vec<Measurement>| {
            found.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
            found[READING_TURNS / 2]
        };
        let readers = [("`swlda-io`", median(ours)), ("`pandas.read_csv`", median(theirs))];
        readers.iter().for_each(|&(name, found)| self.record(shape, name, Some(found)));
        let rows = readers.map(|(name, found)| {
            row(name, [seconds(found.seconds), memory_ratio(found, shape.bytes())])
        });
        let caption = format!(
            "A CSV file of {:.0} MB ({}); the median of {READING_TURNS} turns.",
            path.metadata()?.len() as f64 / 1e6,
            shape.name()
        );
        self.document.table(
            "reading",
            &caption,
            [row("reader", ["seconds", "peak memory over the matrix's"])].into_iter().chain(rows),
        );
        Ok(())
    }
}
