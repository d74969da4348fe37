//! The rows in the discriminant plane, or along the one direction that there is.

use super::{FONT, shortened, svg};
use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use std::ops::Range;
use swlda::faer::RowRef;
use swlda::{Model, RowScore};

const SIZE: (u32, u32) = (900, 560);
const LEGEND_WIDTH: u32 = 170;
/// More classes than this are named where they lie, not in a legend.
const MOST_IN_LEGEND: usize = 12;
const MOST_POINTS: usize = 5000;
const MOST_CROSSES: usize = 300;
const BINS: usize = 40;
const PALETTE: [u32; MOST_IN_LEGEND] = [
    0x0072b2, 0xe69f00, 0x009e73, 0xcc3311, 0x8856a7, 0x56b4e9, 0x8c564b, 0xee77bb, 0x999933,
    0x666666, 0x223377, 0x44cc44,
];

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

pub struct Point {
    place: (f64, f64),
    class: usize,
    weight: f64,
    flagged: bool,
}

impl Point {
    pub fn new(projected: RowRef<'_, f64>, class: usize, score: Option<&RowScore>) -> Self {
        let place = (projected[0], if projected.ncols() > 1 { projected[1] } else { 0.0 });
        Self {
            place,
            class,
            weight: score.map_or(1.0, |score| score.weight),
            flagged: score.is_some_and(|score| score.reason.is_some()),
        }
    }
}

fn colour(class: usize, classes: usize) -> RGBColor {
    if classes <= MOST_IN_LEGEND {
        let [_, red, green, blue] = PALETTE[class].to_be_bytes();
        return RGBColor(red, green, blue);
    }
    // Steps of the golden ratio keep neighbours' hues apart.
    let (red, green, blue) =
        HSLColor((class as f64 * 0.618_034).fract(), 0.7, [0.36, 0.5, 0.43][class % 3]).rgb();
    RGBColor(red, green, blue)
}

/// All the values, unless a few lie so far out that the rest would be squashed.
fn extent(values: impl Iterator<Item = f64>) -> Range<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    let (last, tail) = (values.len() - 1, values.len() / 100);
    let reach = values[last - tail] - values[tail];
    let (low, high) =
        (values[0].max(values[tail] - reach), values[last].min(values[last - tail] + reach));
    let pad = (0.05 * (high - low)).max(0.1).max(1e-6 * high.abs());
    low - pad..high + pad
}

pub fn draw(points: &[Point], model: &Model) -> Result<String> {
    let names = model.class_names();
    svg(SIZE, |root| {
        let has_legend = names.len() <= MOST_IN_LEGEND;
        let (area, legend) =
            root.split_horizontally(SIZE.0 - if has_legend { LEGEND_WIDTH } else { 0 });
        for (class, name) in names.iter().enumerate().filter(|_| has_legend) {
            let height = 26 + 24 * class as i32;
            legend.draw(&Circle::new((12, height), 6, colour(class, names.len()).filled()))?;
            legend.draw_text(
                &shortened(name, 20),
                &TextStyle::from((FONT, 16)).pos(Pos::new(HPos::Left, VPos::Center)),
                (26, height),
            )?;
        }
        if model.transform_components() == 1 {
            histogram(&area, points, names.len())
        } else {
            scatter(&area, points, model)
        }
    })
}

fn axes<'a, 'b>(
    area: &'a Area<'b>,
    ranges: [Range<f64>; 2],
    titles: [String; 2],
) -> Result<
    ChartContext<
        'a,
        SVGBackend<'b>,
        Cartesian2d<plotters::coord::types::RangedCoordf64, plotters::coord::types::RangedCoordf64>,
    >,
> {
    let ([across, up], [bottom, side]) = (ranges, titles);
    let mut chart = ChartBuilder::on(area)
        .margin(12)
        .x_label_area_size(44)
        .y_label_area_size(58)
        .build_cartesian_2d(across, up)?;
    let tick = |value: &f64| format!("{}", (*value + 0.0) as f32);
    let mut mesh = chart.configure_mesh();
    mesh.max_light_lines(0)
        .bold_line_style(BLACK.mix(0.07))
        .axis_style(BLACK.mix(0.4))
        .label_style((FONT, 15));
    mesh.x_label_formatter(&tick)
        .y_label_formatter(&tick)
        .x_desc(bottom)
        .y_desc(side)
        .axis_desc_style((FONT, 16))
        .draw()?;
    Ok(chart)
}

fn scatter(area: &Area, points: &[Point], model: &Model) -> Result<()> {
    let (names, shares) = (model.class_names(), model.discriminant().explained_variance_ratio());
    let (across, up) = (
        extent(points.iter().map(|point| point.place.0)),
        extent(points.iter().map(|point| point.place.1)),
    );
    let inside =
        |(x, y): (f64, f64)| (x.clamp(across.start, across.end), y.clamp(up.start, up.end));
    let mut titles =
        [0, 1].map(|at| format!("LD{} ({:.0}% of the separation)", at + 1, 100.0 * shares[at]));
    let shown = thinned(points, names.len());
    if shown.len() < points.len() {
        titles[0] += &format!("; {} of {} rows shown", shown.len(), points.len());
    }
    let mut chart = axes(area, [across.clone(), up.clone()], titles)?;
    let typical = if shown.len() > 1000 { 2.6 } else { 4.2 };
    chart.draw_series(shown.iter().map(|point| {
        Circle::new(
            inside(point.place),
            (typical * point.weight.min(3.0).sqrt()).round().max(1.0),
            colour(point.class, names.len()).mix(0.65).filled(),
        )
    }))?;
    let flagged = shown.iter().filter(|point| point.flagged).take(MOST_CROSSES);
    chart.draw_series(flagged.map(|point| {
        Cross::new(inside(point.place), 4, colour(point.class, names.len()).stroke_width(2))
    }))?;

    // Each class is named at its centre, unless that would cover another name.
    let (centroids, mut taken) = (model.discriminant().centroids(), Vec::<(i32, i32, i32)>::new());
    for (class, name) in names.iter().enumerate().filter(|_| names.len() > 5) {
        let (name, (x, y)) = (
            shortened(name, 14),
            chart.backend_coord(&inside((centroids[(class, 0)], centroids[(class, 1)]))),
        );
        let half = 4 * name.chars().count() as i32 + 3;
        if taken
            .iter()
            .all(|other| (x - other.0).abs() > half + other.2 || (y - other.1).abs() > 16)
        {
            area.draw(&Rectangle::new(
                [(x - half, y - 8), (x + half, y + 7)],
                WHITE.mix(0.7).filled(),
            ))?;
            area.draw_text(
                &name,
                &TextStyle::from((FONT, 15)).pos(Pos::new(HPos::Center, VPos::Center)),
                (x, y),
            )?;
            taken.push((x, y, half));
        }
    }
    Ok(())
}

/// An even sample of each class, in which small classes keep enough rows to be seen.
fn thinned(points: &[Point], classes: usize) -> Vec<&Point> {
    let (mut sizes, mut seen) = (vec![0; classes], vec![0; classes]);
    points.iter().for_each(|point| sizes[point.class] += 1);
    let keep = |point: &&Point| {
        let size = sizes[point.class];
        let wanted = (size * MOST_POINTS / points.len()).max(1 + MOST_POINTS / 10 / classes);
        seen[point.class] += 1;
        seen[point.class] * wanted % size < wanted
    };
    points.iter().filter(keep).collect()
}

fn histogram(area: &Area, points: &[Point], classes: usize) -> Result<()> {
    let across = extent(points.iter().map(|point| point.place.0));
    let step = (across.end - across.start) / BINS as f64;
    let mut shares = vec![[0.0; BINS]; classes];
    for point in points {
        shares[point.class][(((point.place.0 - across.start) / step) as usize).min(BINS - 1)] +=
            1.0;
    }
    for bins in &mut shares {
        let total = bins.iter().sum::<f64>().max(1.0);
        *bins = bins.map(|count| 100.0 * count / total);
    }
    let tallest = shares.as_flattened().iter().copied().fold(1.0, f64::max);
    let mut chart = axes(
        area,
        [across.clone(), 0.0..1.05 * tallest],
        ["LD1".into(), "% of the class's rows".into()],
    )?;
    for (class, bins) in shares.iter().enumerate() {
        let edge = |bin: usize| across.start + step * bin as f64;
        let bars = bins.iter().enumerate().filter(|(_, share)| **share > 0.0);
        chart.draw_series(bars.map(|(bin, &share)| {
            Rectangle::new(
                [(edge(bin), 0.0), (edge(bin + 1), share)],
                colour(class, classes).mix(0.55).filled(),
            )
        }))?;
    }
    Ok(())
}
