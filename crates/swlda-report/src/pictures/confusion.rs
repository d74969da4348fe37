//! The confusion matrix as a heat map.

use crate::error::Result;
use crate::pictures::canvas::{Area, FONT, svg};
use crate::text::wording::shortened;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

const RIGHT: RGBColor = RGBColor(0, 114, 178);
const WRONG: RGBColor = RGBColor(204, 51, 17);
/// The most pixels that the matrix, and that one cell, may be wide.
const WIDEST: f64 = 520.0;
const LARGEST_CELL: f64 = 56.0;
/// Below these sizes a cell cannot hold its count, or its class's name beside it.
const COUNTED_CELL: f64 = 26.0;
const NAMED_CELL: f64 = 13.0;

/// Where the square matrix lies in the picture. Lengths are in pixels.
#[derive(Clone, Copy)]
struct Grid {
    /// The room for the names, above the matrix and to its left.
    margin: f64,
    cell: f64,
}

impl Grid {
    /// The pixel that lies this many cells into the matrix, along either axis.
    fn pixel(self, cells: f64) -> i32 {
        (self.margin + cells * self.cell).round() as i32
    }
}

/// Draws `counts`, which has a row for each labelled class and a column for each predicted one.
pub(crate) fn confusion_svg(counts: &[Vec<usize>], names: &[String]) -> Result<String> {
    let classes = names.len() as f64;
    let names: Vec<String> = names.iter().map(|name| shortened(name, 16)).collect();
    let longest = names.iter().map(|name| name.chars().count()).max().unwrap_or(0) as f64;
    let grid = Grid { margin: 34.0 + 8.0 * longest, cell: (WIDEST / classes).min(LARGEST_CELL) };
    let start = grid.pixel(0.0);
    let end = grid.pixel(classes);
    svg((end as u32 + 8, end as u32 + 8), |area| {
        let middle = grid.pixel(classes / 2.0);
        area.draw_text("predicted", &level_text(HPos::Center), (middle, 10))?;
        area.draw_text("labelled", &upright_text(HPos::Center), (10, middle))?;
        draw_names(area, grid, &names, 7.0 * longest <= grid.cell)?;
        for (actual, row) in counts.iter().enumerate() {
            draw_row(area, grid, actual, row)?;
        }
        Ok(area.draw(&Rectangle::new([(start, start), (end, end)], BLACK.mix(0.25)))?)
    })
}

fn level_text(anchor: HPos) -> TextStyle<'static> {
    TextStyle::from((FONT, 14)).pos(Pos::new(anchor, VPos::Center))
}

fn upright_text(anchor: HPos) -> TextStyle<'static> {
    level_text(anchor).transform(FontTransform::Rotate270)
}

/// Names the rows and columns, skipping some where the cells are too small for all.
fn draw_names(area: &Area, grid: Grid, names: &[String], fit_across_cell: bool) -> Result<()> {
    let outside = grid.pixel(0.0) - 5;
    let step = (NAMED_CELL / grid.cell).ceil() as usize;
    for (class, name) in names.iter().enumerate().step_by(step) {
        let centre = grid.pixel(class as f64 + 0.5);
        area.draw_text(name, &level_text(HPos::Right), (outside, centre))?;
        if fit_across_cell {
            area.draw_text(name, &level_text(HPos::Center), (centre, outside - 6))?;
        } else {
            area.draw_text(name, &upright_text(HPos::Left), (centre, outside))?;
        }
    }
    Ok(())
}

/// Shades each cell of one class's row by its share of that row.
fn draw_row(area: &Area, grid: Grid, actual: usize, counts: &[usize]) -> Result<()> {
    let total: usize = counts.iter().sum();
    let y = actual as f64;
    for (predicted, &count) in counts.iter().enumerate().filter(|(_, count)| **count > 0) {
        let x = predicted as f64;
        let strength = 0.1 + 0.9 * (count as f64 / total as f64).sqrt();
        let colour = if actual == predicted { RIGHT } else { WRONG };
        // However many classes there are, a cell is at least one pixel wide.
        let far_edge = |at: f64| grid.pixel(at + 1.0).max(grid.pixel(at) + 1);
        let corners = [(grid.pixel(x), grid.pixel(y)), (far_edge(x), far_edge(y))];
        area.draw(&Rectangle::new(corners, colour.mix(strength).filled()))?;

        let digits = count.to_string();
        if grid.cell >= COUNTED_CELL.max(7.0 * digits.len() as f64) {
            let ink = if strength > 0.65 { &WHITE } else { &BLACK };
            let centre = (grid.pixel(x + 0.5), grid.pixel(y + 0.5));
            area.draw_text(&digits, &level_text(HPos::Center).color(ink), centre)?;
        }
    }
    Ok(())
}
