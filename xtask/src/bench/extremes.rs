//! Fits with very many features, and with very many classes.

use super::seconds;
use super::shapes::Shape;
use super::timer::Timer;
use super::worker::Measurement;
use crate::document::{Document, Table};
use anyhow::Result;
use swlda::{Method, Settings};

const SHAPES: [Shape; 3] =
    [Shape::new(200, 50_000, 10), Shape::new(100_000, 50, 2000), Shape::new(100_000, 50, 20_000)];

pub fn run(timer: &mut Timer, document: &mut Document) -> Result<()> {
    let mut table = Table::new("method", SHAPES.map(Shape::name));
    table.push("scikit-learn `svd`", on_each_shape(|shape| timer.peer(shape, "svd"))?);
    for method in [Method::Lda, Method::Adaptive] {
        let cells = on_each_shape(|shape| timer.fit(shape, Settings::new(method)).map(Some))?;
        table.push(format!("`{method}`"), cells);
    }
    document.table("extremes", "Time to fit, and peak memory over the input's.", table);
    Ok(())
}

fn on_each_shape(mut fit: impl FnMut(Shape) -> Result<Option<Measurement>>) -> Result<Vec<String>> {
    let mut cells = Vec::new();
    for shape in SHAPES {
        cells.push(match fit(shape)? {
            Some(found) => {
                format!("{} s, {}", seconds(found.seconds), found.memory_over(shape.bytes()))
            }
            None => "fails".into(),
        });
    }
    Ok(cells)
}
