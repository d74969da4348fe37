//! Dot charts: one panel for each data set or condition, and one line for each method.

use crate::statistics::range;
use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

const DOT_COLOUR: RGBColor = RGBColor(0, 114, 178);
const CROSS_COLOUR: RGBColor = RGBColor(213, 94, 0);
const FONT: &str = "sans-serif";
const PANEL_WIDTH: u32 = 230;
/// The panels together are at least this wide, so that the caption fits above them.
const LEAST_WIDTH: u32 = 600;
const LINE_HEIGHT: u32 = 22;
const LABEL_WIDTH: u32 = 215;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

/// One method's figure in one panel.
pub struct Dot {
    pub value: f64,
    /// Half the length of its interval.
    pub margin: f64,
    /// A figure to compare with, drawn as a cross.
    pub reference: Option<f64>,
}

/// One data set or condition.
pub struct Panel {
    pub title: String,
    /// One for each method, or `None` where the method was not run.
    pub dots: Vec<Option<Dot>>,
    /// Whether the figures are differences, which get a line at zero.
    pub marks_zero: bool,
}

/// Draws the panels side by side as SVG, with the methods' names on their left.
pub fn dot_chart(caption: &str, methods: &[String], panels: &[Panel]) -> Result<String> {
    let width = LABEL_WIDTH + (PANEL_WIDTH * panels.len() as u32).max(LEAST_WIDTH);
    let height = 100 + LINE_HEIGHT * methods.len() as u32;
    let mut svg = String::new();
    draw(&SVGBackend::with_string(&mut svg, (width, height)).into(), caption, methods, panels)?;
    Ok(svg)
}

fn draw(page: &Area, caption: &str, methods: &[String], panels: &[Panel]) -> Result<()> {
    page.fill(&WHITE)?;
    let (heading, body) = page.split_vertically(32);
    heading.draw_text(caption, &(FONT, 17).into(), (10, 10))?;

    let (_, beside_names) = body.split_horizontally(LABEL_WIDTH);
    let mut line_heights = Vec::new();
    for (panel, area) in panels.iter().zip(beside_names.split_evenly((1, panels.len()))) {
        line_heights = draw_panel(panel, &area)?;
    }
    let right_aligned = TextStyle::from((FONT, 16)).pos(Pos::new(HPos::Right, VPos::Center));
    for (method, height) in methods.iter().zip(line_heights) {
        page.draw_text(method, &right_aligned, (LABEL_WIDTH as i32 - 4, height))?;
    }
    Ok(page.present()?)
}

/// The ends of a panel's axis, a little beyond everything that it shows.
fn axis_ends(panel: &Panel) -> [f64; 2] {
    let mut shown = Vec::from_iter(panel.marks_zero.then_some(0.0));
    for dot in panel.dots.iter().flatten() {
        shown.extend([dot.value - dot.margin, dot.value, dot.value + dot.margin]);
        shown.extend(dot.reference);
    }
    let [least, greatest] = range(shown);
    let padding = 0.08 * (greatest - least).max(1.0);
    [least - padding, greatest + padding]
}

/// Draws one panel, and returns the height on the page of each method's line.
fn draw_panel(panel: &Panel, area: &Area) -> Result<Vec<i32>> {
    let [left, right] = axis_ends(panel);
    // The first method's line is at 0, the next at −1, and so on.
    let top = 0.5;
    let bottom = top - panel.dots.len() as f64;
    let mut chart = ChartBuilder::on(area)
        .caption(&panel.title, (FONT, 17))
        .margin_left(6)
        .margin_right(16)
        .x_label_area_size(30)
        .build_cartesian_2d(left..right, bottom..top)?;
    chart
        .configure_mesh()
        .disable_y_mesh()
        .x_labels(5)
        .max_light_lines(0)
        .x_label_formatter(&f64::to_string)
        .label_style((FONT, 15))
        .draw()?;
    if panel.marks_zero {
        chart.draw_series([PathElement::new([(0.0, bottom), (0.0, top)], BLACK)])?;
    }

    let mut line_heights = Vec::new();
    for (line, dot) in panel.dots.iter().enumerate() {
        let y = -(line as f64);
        line_heights.push(chart.backend_coord(&(left, y)).1);
        chart.draw_series([PathElement::new([(left, y), (right, y)], BLACK.mix(0.06))])?;
        let Some(Dot { value, margin, reference }) = *dot else { continue };
        if margin > 0.0 {
            let interval =
                ErrorBar::new_horizontal(y, value - margin, value, value + margin, DOT_COLOUR, 6);
            chart.draw_series([interval])?;
        }
        chart.draw_series([Circle::new((value, y), 4, DOT_COLOUR.filled())])?;
        if let Some(reference) = reference {
            chart.draw_series([Cross::new((reference, y), 4, CROSS_COLOUR.stroke_width(2))])?;
        }
    }
    Ok(line_heights)
}
