//! The ROC curve and the precision–recall curve, side by side.

use crate::error::Result;
use crate::pictures::canvas::{Area, faint_grid, svg};
use plotters::prelude::*;
use swlda::Curves;

const SIDE: u32 = 380;
/// A curve of many rows is thinned to about this many points.
const MOST_POINTS: usize = 1000;
const COLOUR: RGBColor = RGBColor(0, 114, 178);

type Place = (f64, f64);

pub(crate) fn curves_svg(curves: &Curves) -> Result<String> {
    // Precision holds from one recall to the next, as average precision counts it.
    let mut steps: Vec<Place> = Vec::new();
    for (recall, precision) in thinned(&curves.precision_recall) {
        let reached = steps.last().map_or(0.0, |&(reached, _)| reached);
        steps.extend([(reached, precision), (recall, precision)]);
    }
    svg((2 * SIDE, SIDE), |area| {
        let (left, right) = area.split_horizontally(SIDE);
        draw(&left, ["false positive rate", "recall"], thinned(&curves.roc), [0.0, 1.0])?;
        draw(&right, ["recall", "precision"], steps, [curves.prevalence; 2])
    })
}

fn thinned(points: &[Place]) -> Vec<Place> {
    points
        .iter()
        .step_by(points.len().div_ceil(MOST_POINTS).max(1))
        .chain(points.last())
        .copied()
        .collect()
}

/// Draws a curve, and the line of random scores, which has the heights `chance` at its two ends.
fn draw(
    area: &Area,
    [x_title, y_title]: [&str; 2],
    curve: Vec<Place>,
    chance: [f64; 2],
) -> Result<()> {
    let mut chart = ChartBuilder::on(area)
        .margin(14)
        .x_label_area_size(44)
        .y_label_area_size(52)
        .build_cartesian_2d(0.0..1.0, 0.0..1.0)?;
    faint_grid(&mut chart, 6, 14).x_desc(x_title).y_desc(y_title).draw()?;
    chart
        .plotting_area()
        .draw(&PathElement::new([(0.0, chance[0]), (1.0, chance[1])], BLACK.mix(0.35)))?;
    Ok(chart.plotting_area().draw(&PathElement::new(curve, COLOUR.stroke_width(2)))?)
}
