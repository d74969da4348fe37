//! How time and memory grow with ten times the rows.

use super::seconds;
use super::shapes::Shape;
use super::timer::Timer;
use crate::document::{Document, Table};
use anyhow::Result;
use swlda::{GraphKind, Method, Settings};

pub fn run(timer: &mut Timer, document: &mut Document) -> Result<()> {
    let mut table = Table::new("method", ["full graph or none", "k-NN graph"]);
    for method in [Method::Lda, Method::Swlda42, Method::Adaptive] {
        let mut cells = vec![growth(timer, Settings::new(method).graph(GraphKind::Full))?];
        if method.has_saliency() {
            cells.push(growth(timer, Settings::new(method).graph(GraphKind::Knn))?);
        }
        table.push(format!("`{method}`"), cells);
    }
    document.table(
        "scaling",
        "From 100,000 to 1,000,000 rows of 50 features in 10 classes: growth in time (the larger \
         time), and in peak memory.",
        table,
    );
    Ok(())
}

fn growth(timer: &mut Timer, settings: Settings) -> Result<String> {
    let small = timer.fit(Shape::new(100_000, 50, 10), settings.clone())?;
    let large = timer.fit(Shape::new(1_000_000, 50, 10), settings)?;
    let memory = small.peak_bytes.map_or_else(|| "unknown".into(), |peak| large.memory_over(peak));
    Ok(format!("{:.1}× ({} s), {memory}", large.seconds / small.seconds, seconds(large.seconds)))
}
