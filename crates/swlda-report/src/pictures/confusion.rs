//! The confusion matrix as a heat map.

use crate::error::Result;
use crate::pictures::canvas::{FONT, svg};
use crate::text::wording::shortened;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

const RIGHT: RGBColor = RGBColor(0, 114, 178);
const WRONG: RGBColor = RGBColor(204, 51, 17);
const WIDEST: f64 = 520.0;
const LARGEST_CELL: f64 = 56.0;
/// Below these sizes a cell cannot hold its count, or its class's name beside it.
const COUNTED_CELL: f64 = 26.0;
const NAMED_CELL: f64 = 13.0;

pub(crate) fn confusion_svg(counts: &[Vec<usize>], names: &[String]) -> Result<String> {
    let cell = (WIDEST / names.len() as f64).min(LARGEST_CELL);
    let names: Vec<String> = names.iter().map(|name| shortened(name, 16)).collect();
    let longest = names.iter().map(|name| name.chars().count()).max().unwrap_or(0) as f64;
    let margin = 34.0 + 8.0 * longest;
    let edge = |at: f64| (margin + at * cell).round() as i32;
    let end = edge(names.len() as f64);
    svg((end as u32 + 8, end as u32 + 8), |area| {
        let style = |across| TextStyle::from((FONT, 14)).pos(Pos::new(across, VPos::Center));
        let middle = edge(names.len() as f64 / 2.0);
        area.draw_text("predicted", &style(HPos::Center), (middle, 10))?;
        area.draw_text(
            "labelled",
            &style(HPos::Center).transform(FontTransform::Rotate270),
            (10, middle),
        )?;
        for (class, name) in names.iter().enumerate().step_by((NAMED_CELL / cell).ceil() as usize) {
            let (centre, outside) = (edge(class as f64 + 0.5), edge(0.0) - 5);
            area.draw_text(name, &style(HPos::Right), (outside, centre))?;
            if 7.0 * longest <= cell {
                area.draw_text(name, &style(HPos::Center), (centre, outside - 6))?;
            } else {
                area.draw_text(
                    name,
                    &style(HPos::Left).transform(FontTransform::Rotate270),
                    (centre, outside),
                )?;
            }
        }
        for (actual, row) in counts.iter().enumerate() {
            let total: usize = row.iter().sum();
            for (predicted, &count) in row.iter().enumerate().filter(|(_, count)| **count > 0) {
                let (x, y, strength) = (
                    predicted as f64,
                    actual as f64,
                    0.1 + 0.9 * (count as f64 / total as f64).sqrt(),
                );
                let fill = if actual == predicted { RIGHT } else { WRONG }.mix(strength).filled();
                area.draw(&Rectangle::new(
                    [
                        (edge(x), edge(y)),
                        (edge(x + 1.0).max(edge(x) + 1), edge(y + 1.0).max(edge(y) + 1)),
                    ],
                    fill,
                ))?;
                if cell >= COUNTED_CELL.max(7.0 * count.to_string().len() as f64) {
                    let ink = if strength > 0.65 { &WHITE } else { &BLACK };
                    area.draw_text(
                        &count.to_string(),
                        &style(HPos::Center).color(ink),
                        (edge(x + 0.5), edge(y + 0.5)),
                    )?;
                }
            }
        }
        Ok(area.draw(&Rectangle::new([(edge(0.0), edge(0.0)), (end, end)], BLACK.mix(0.25)))?)
    })
}
