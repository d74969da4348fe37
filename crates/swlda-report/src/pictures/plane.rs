//! The rows in the discriminant plane, or along the one direction that there is.

use crate::error::{ReportError, Result, drawing};
use crate::pictures::canvas::{FONT, svg};
use crate::pictures::geometry::{Arrow, Point, class_ellipses};
use crate::text::wording::shortened;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use std::ops::Range;

use swlda::Model;

const SIZE: (u32, u32) = (660, 520);
const LEGEND_COLUMNS: usize = 4;
const LEGEND_LINE: u32 = 26;
const LETTER: u32 = 18;
/// More classes than this are named where they lie, not in a legend.
const MOST_IN_LEGEND: usize = 12;
const MOST_POINTS: usize = 5000;
const MOST_CROSSES: usize = 300;
const MOST_ELLIPSES: usize = 100;
const BINS: usize = 40;
const PALETTE: [u32; MOST_IN_LEGEND] = [
    0x0072b2, 0xe69f00, 0x009e73, 0xcc3311, 0x8856a7, 0x56b4e9, 0x8c564b, 0xee77bb, 0x999933,
    0x666666, 0x223377, 0x44cc44,
];

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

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
    let listed = if names.len() <= MOST_IN_LEGEND { names.len() } else { 0 };
    let legend_height = LEGEND_LINE * listed.div_ceil(LEGEND_COLUMNS) as u32;
    svg((SIZE.0, SIZE.1 + legend_height), |root| {
        let (legend, area) = root.split_vertically(legend_height);
        for (class, name) in names[..listed].iter().enumerate() {
            let step = 600 / listed.clamp(3, LEGEND_COLUMNS);
            let (x, y) = (
                66 + (class % LEGEND_COLUMNS * step) as i32,
                16 + (class / LEGEND_COLUMNS) as i32 * LEGEND_LINE as i32,
            );
            legend.draw(&Circle::new((x, y), 6, colour(class, names.len()).filled()))?;
            legend.draw_text(
                &shortened(name, step / 11),
                &TextStyle::from((FONT, LETTER + 2)).pos(Pos::new(HPos::Left, VPos::Center)),
                (x + 12, y),
            )?;
        }
        if model.transform_components() == 1 {
            histogram(&area, points, names.len())
        } else {
            scatter(&area, points, arrows, model)
        }
    })
}

/// Writes names on the chart, but none over another.
struct Labeller<'a, 'b> {
    area: &'a Area<'b>,
    taken: Vec<(i32, i32, i32)>,
}

impl Labeller<'_, '_> {
    /// At the first of `places` that is free.
    fn write(&mut self, name: &str, places: impl IntoIterator<Item = (i32, i32)>) -> Result<()> {
        let (name, origin) = (shortened(name, 18), self.area.get_base_pixel());
        let half = 4 * name.chars().count() as i32 + 4;
        let mut places = places
            .into_iter()
            .map(|(x, y)| ((x - origin.0).clamp(half + 60, SIZE.0 as i32 - half), y - origin.1));
        let Some((x, y)) = places.find(|(x, y)| {
            self.taken
                .iter()
                .all(|other| (x - other.0).abs() > half + other.2 || (y - other.1).abs() > 17)
        }) else {
            return Ok(());
        };
        self.area.draw(&Rectangle::new(
            [(x - half, y - 9), (x + half, y + 8)],
            WHITE.mix(0.75).filled(),
        ))?;
        self.area.draw_text(
            &name,
            &TextStyle::from((FONT, LETTER)).pos(Pos::new(HPos::Center, VPos::Center)),
            (x, y),
        )?;
        self.taken.push((x, y, half));
        Ok(())
    }

    /// From `centre`, where a correlation of 1 is `reach` pixels long.
    fn arrow(&mut self, Arrow { name, tip }: &Arrow, centre: (i32, i32), reach: f64) -> Result<()> {
        let (origin, angle, length) =
            (self.area.get_base_pixel(), (-tip.1).atan2(tip.0), reach * tip.0.hypot(tip.1));
        let along = |from: (i32, i32), angle: f64, length: f64| {
            (
                from.0 + (length * angle.cos()).round() as i32,
                from.1 + (length * angle.sin()).round() as i32,
            )
        };
        let start = (centre.0 - origin.0, centre.1 - origin.1);
        let end = along(start, angle, length);
        self.area.draw(&PathElement::new(
            [start, end, along(end, angle + 2.7, 9.0), end, along(end, angle - 2.7, 9.0)],
            BLACK.mix(0.75).stroke_width(2),
        ))?;
        let (x, y) = along(centre, angle, length + 12.0);
        let x = x + (4.0 * name.chars().count().min(18) as f64 * angle.cos()) as i32;
        self.write(name, [0, 18, -18, 36, -36].map(|shift| (x, y + shift)))
    }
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
        .x_label_area_size(48)
        .y_label_area_size(58)
        .build_cartesian_2d(across, up)?;
    let tick = |value: &f64| format!("{}", ((value * 1e9).round() / 1e9 + 0.0) as f32);
    let mut mesh = chart.configure_mesh();
    mesh.x_labels(8)
        .y_labels(8)
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.07))
        .axis_style(BLACK.mix(0.4))
        .label_style((FONT, LETTER));
    mesh.x_label_formatter(&tick)
        .y_label_formatter(&tick)
        .x_desc(bottom)
        .y_desc(side)
        .axis_desc_style((FONT, LETTER + 2))
        .draw()?;
    Ok(chart)
}

fn scatter(area: &Area, points: &[Point], arrows: &[Arrow], model: &Model) -> Result<()> {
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
    let typical = if shown.len() > 1000 { 2 } else { 4 };
    chart.draw_series(shown.iter().map(|point| {
        Circle::new(
            inside(point.place),
            typical,
            colour(point.class, names.len()).mix(0.65).filled(),
        )
    }))?;
    let outlines = class_ellipses(points, names.len()).into_iter().enumerate().take(MOST_ELLIPSES);
    chart.draw_series(outlines.map(|(class, outline)| {
        PathElement::new(
            outline.into_iter().map(inside).collect::<Vec<_>>(),
            colour(class, names.len()).stroke_width(if names.len() > MOST_IN_LEGEND {
                1
            } else {
                2
            }),
        )
    }))?;
    let flagged = shown.iter().filter(|point| point.flagged).take(MOST_CROSSES);
    chart.draw_series(
        flagged.map(|point| Cross::new(inside(point.place), 5, BLACK.mix(0.8).stroke_width(2))),
    )?;

    let (mut labeller, centroids, centre) = (
        Labeller { area, taken: Vec::new() },
        model.discriminant().centroids(),
        chart.backend_coord(&inside((0.0, 0.0))),
    );
    let (corner, opposite) = (
        chart.backend_coord(&(across.start, up.end)),
        chart.backend_coord(&(across.end, up.start)),
    );
    let room =
        [centre.0 - corner.0, opposite.0 - centre.0, centre.1 - corner.1, opposite.1 - centre.1]
            .into_iter()
            .min()
            .unwrap_or(0);
    arrows
        .iter()
        .try_for_each(|arrow| labeller.arrow(arrow, centre, f64::from((room - 20).max(60))))?;
    for (class, name) in names.iter().enumerate().filter(|_| names.len() > 5) {
        labeller.write(
            name,
            [chart.backend_coord(&inside((centroids[(class, 0)], centroids[(class, 1)])))],
        )?;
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
