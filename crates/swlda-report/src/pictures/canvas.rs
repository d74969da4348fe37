//! A white SVG to draw on, and the look of a chart's axes.

use crate::error::Result;
use plotters::chart::MeshStyle;
use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

pub(crate) const FONT: &str = "sans-serif";

/// A picture, or a part of one.
pub(crate) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

pub(crate) type Chart<'a, 'b> =
    ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

/// Axes with a faint grid and at most this many `ticks`, which are still to be drawn.
pub(crate) fn faint_grid<'a, 'b, 'c>(
    chart: &'c mut Chart<'a, 'b>,
    ticks: usize,
    font_size: u32,
) -> MeshStyle<'a, 'c, RangedCoordf64, RangedCoordf64, SVGBackend<'b>> {
    let mut mesh = chart.configure_mesh();
    mesh.x_labels(ticks)
        .y_labels(ticks)
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.07))
        .axis_style(BLACK.mix(0.4))
        .label_style((FONT, font_size))
        .axis_desc_style((FONT, font_size + 2));
    mesh
}

/// The text of an SVG picture of this size in pixels, on which `draw` has drawn.
pub(crate) fn svg(size: (u32, u32), draw: impl FnOnce(&Area) -> Result<()>) -> Result<String> {
    let mut text = String::new();
    let area = SVGBackend::with_string(&mut text, size).into_drawing_area();
    area.fill(&WHITE)?;
    draw(&area)?;
    area.present()?;
    drop(area);
    Ok(text)
}
