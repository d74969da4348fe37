//! The rows in the discriminant plane, or along the one direction that there is.

use crate::error::{ReportError, Result, drawing};
use crate::pictures::canvas::{Area, Chart, FONT, faint_grid, svg};
use crate::pictures::geometry::{Arrow, Point, class_ellipses};
use crate::pictures::labeller::{FONT_SIZE, Labeller};
use crate::text::wording::shortened;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use std::ops::Range;
use swlda::Model;

/// The size of the chart in pixels, without its legend.
const WIDTH: u32 = 660;
const HEIGHT: u32 = 520;
const LEGEND_COLUMNS: usize = 4;
const LEGEND_LINE_HEIGHT: u32 = 26;
/// More classes than this have no legend.
const MOST_IN_LEGEND: usize = 12;
/// More classes than this are named where they lie.
const MOST_UNNAMED: usize = 5;
const MOST_POINTS: usize = 5000;
const MOST_CROSSES: usize = 300;
const MOST_ELLIPSES: usize = 100;
const BINS: usize = 40;
const PALETTE: [u32; MOST_IN_LEGEND] = [
    0x0072b2, 0xe69f00, 0x009e73, 0xcc3311, 0x8856a7, 0x56b4e9, 0x8c564b, 0xee77bb, 0x999933,
    0x666666, 0x223377, 0x44cc44,
];

/// The rows in the model's first two components, with class ellipses and `arrows`, as SVG. With one
/// component it is a histogram.
///
/// # Errors
/// If there is no point, or one has a class that the model lacks.
pub fn plane_svg(
    points: &[Point],
    arrows: &[Arrow],
    model: &Model,
) -> std::result::Result<String, ReportError> {
    let names = model.class_names();
    if points.is_empty() || points.iter().any(|point| point.class >= names.len()) {
        return Err(drawing("the points do not fit the model"));
    }
    let in_legend = if names.len() <= MOST_IN_LEGEND { names } else { &[] };
    let legend_height = LEGEND_LINE_HEIGHT * in_legend.len().div_ceil(LEGEND_COLUMNS) as u32;
    svg((WIDTH, HEIGHT + legend_height), |root| {
        let (top, area) = root.split_vertically(legend_height);
        legend(&top, in_legend)?;
        if model.transform_components() == 1 {
            histogram(&area, points, names.len())
        } else {
            scatter(&area, points, arrows, model)
        }
    })
}

fn colour(class: usize, classes: usize) -> RGBColor {
    if classes <= MOST_IN_LEGEND {
        let [_, red, green, blue] = PALETTE[class].to_be_bytes();
        return RGBColor(red, green, blue);
    }
    // Steps of the golden ratio keep neighbours' hues apart.
    let hue = (class as f64 * 0.618_034).fract();
    let lightness = [0.36, 0.5, 0.43][class % 3];
    let (red, green, blue) = HSLColor(hue, 0.7, lightness).rgb();
    RGBColor(red, green, blue)
}

fn legend(area: &Area, names: &[String]) -> Result<()> {
    let column_width = 600 / names.len().clamp(3, LEGEND_COLUMNS);
    let style = TextStyle::from((FONT, FONT_SIZE + 2)).pos(Pos::new(HPos::Left, VPos::Center));
    for (class, name) in names.iter().enumerate() {
        let x = 66 + (class % LEGEND_COLUMNS * column_width) as i32;
        let y = 16 + (class / LEGEND_COLUMNS) as i32 * LEGEND_LINE_HEIGHT as i32;
        area.draw(&Circle::new((x, y), 6, colour(class, names.len()).filled()))?;
        area.draw_text(&shortened(name, column_width / 11), &style, (x + 12, y))?;
    }
    Ok(())
}

/// The range of an axis. It holds all the values, unless a few lie so far out that the rest would
/// be squashed.
fn extent(values: impl Iterator<Item = f64>) -> Range<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    let last = values.len() - 1;
    let tail = values.len() / 100;
    let bulk = values[last - tail] - values[tail];
    let low = values[0].max(values[tail] - bulk);
    let high = values[last].min(values[last - tail] + bulk);
    let margin = (0.05 * (high - low)).max(0.1).max(1e-6 * high.abs());
    low - margin..high + margin
}

/// An empty chart with a grid, and with these ranges and titles on its two axes.
fn axes<'a, 'b>(
    area: &'a Area<'b>,
    [x_range, y_range]: [Range<f64>; 2],
    [x_title, y_title]: [String; 2],
) -> Result<Chart<'a, 'b>> {
    let mut chart = ChartBuilder::on(area)
        .margin(12)
        .x_label_area_size(48)
        .y_label_area_size(58)
        .build_cartesian_2d(x_range, y_range)?;
    // The rounding hides the error of adding up steps, and adding 0 turns −0 into 0.
    let tick = |value: &f64| format!("{}", ((value * 1e9).round() / 1e9 + 0.0) as f32);
    faint_grid(&mut chart, 8, FONT_SIZE)
        .x_label_formatter(&tick)
        .y_label_formatter(&tick)
        .x_desc(x_title)
        .y_desc(y_title)
        .draw()?;
    Ok(chart)
}

fn scatter(area: &Area, points: &[Point], arrows: &[Arrow], model: &Model) -> Result<()> {
    let names = model.class_names();
    let classes = names.len();
    let x_range = extent(points.iter().map(|point| point.place.0));
    let y_range = extent(points.iter().map(|point| point.place.1));
    let inside = |(x, y): (f64, f64)| {
        (x.clamp(x_range.start, x_range.end), y.clamp(y_range.start, y_range.end))
    };
    let shown = thinned(points, classes);

    let shares = model.discriminant().explained_variance_ratio();
    let mut titles =
        [0, 1].map(|at| format!("LD{} ({:.0}% of the separation)", at + 1, 100.0 * shares[at]));
    if shown.len() < points.len() {
        titles[0] += &format!("; {} of {} rows shown", shown.len(), points.len());
    }
    let mut chart = axes(area, [x_range.clone(), y_range.clone()], titles)?;

    let radius = if shown.len() > 1000 { 2 } else { 4 };
    chart.draw_series(shown.iter().map(|point| {
        Circle::new(inside(point.place), radius, colour(point.class, classes).mix(0.65).filled())
    }))?;
    let line_width = if classes > MOST_IN_LEGEND { 1 } else { 2 };
    let outlines = class_ellipses(points, classes).into_iter().enumerate().take(MOST_ELLIPSES);
    chart.draw_series(outlines.map(|(class, outline)| {
        let corners: Vec<_> = outline.into_iter().map(inside).collect();
        PathElement::new(corners, colour(class, classes).stroke_width(line_width))
    }))?;
    let flagged = shown.iter().filter(|point| point.flagged).take(MOST_CROSSES);
    chart.draw_series(
        flagged.map(|point| Cross::new(inside(point.place), 5, BLACK.mix(0.8).stroke_width(2))),
    )?;

    // The arrows start at the origin, and are as long as the nearest edge allows.
    let pixel = |place: (f64, f64)| chart.backend_coord(&inside(place));
    let (x, y) = pixel((0.0, 0.0));
    let (left, top) = pixel((x_range.start, y_range.end));
    let (right, bottom) = pixel((x_range.end, y_range.start));
    let room = (x - left).min(right - x).min(y - top).min(bottom - y);
    let mut labeller = Labeller::new(area, WIDTH);
    for arrow in arrows {
        labeller.arrow(arrow, (x, y), f64::from((room - 20).max(60)))?;
    }
    if classes > MOST_UNNAMED {
        let centroids = model.discriminant().centroids();
        for (class, name) in names.iter().enumerate() {
            labeller.write(name, &[pixel((centroids[(class, 0)], centroids[(class, 1)]))])?;
        }
    }
    Ok(())
}

/// An even sample of each class, in which small classes keep enough rows to be seen.
fn thinned(points: &[Point], classes: usize) -> Vec<&Point> {
    let mut sizes = vec![0; classes];
    for point in points {
        sizes[point.class] += 1;
    }
    let mut seen = vec![0; classes];
    let mut kept = Vec::new();
    for point in points {
        let size = sizes[point.class];
        let wanted = (size * MOST_POINTS / points.len()).max(1 + MOST_POINTS / 10 / classes);
        seen[point.class] += 1;
        // This holds for `wanted` evenly spaced rows of the class's `size`.
        if seen[point.class] * wanted % size < wanted {
            kept.push(point);
        }
    }
    kept
}

fn histogram(area: &Area, points: &[Point], classes: usize) -> Result<()> {
    let x_range = extent(points.iter().map(|point| point.place.0));
    let bin_width = (x_range.end - x_range.start) / BINS as f64;
    let mut percents = vec![[0.0; BINS]; classes];
    for point in points {
        let bin = ((point.place.0 - x_range.start) / bin_width) as usize;
        percents[point.class][bin.min(BINS - 1)] += 1.0;
    }
    for bins in &mut percents {
        let total = bins.iter().sum::<f64>().max(1.0);
        *bins = bins.map(|count| 100.0 * count / total);
    }

    let tallest = percents.as_flattened().iter().copied().fold(1.0, f64::max);
    let titles = ["LD1".into(), "% of the class's rows".into()];
    let mut chart = axes(area, [x_range.clone(), 0.0..1.05 * tallest], titles)?;
    let edge = |bin: usize| x_range.start + bin_width * bin as f64;
    for (class, bins) in percents.iter().enumerate() {
        let fill = colour(class, classes).mix(0.55).filled();
        let bars = bins.iter().enumerate().filter(|(_, percent)| **percent > 0.0);
        chart.draw_series(bars.map(|(bin, &percent)| {
            Rectangle::new([(edge(bin), 0.0), (edge(bin + 1), percent)], fill)
        }))?;
    }
    Ok(())
}
