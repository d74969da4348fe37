//! Dot charts: one panel for each data set or condition, and one line for each method.

use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

const OURS: RGBColor = RGBColor(0, 114, 178);
const REFERENCE: RGBColor = RGBColor(213, 94, 0);
const FONT: &str = "sans-serif";
const PANEL_WIDTH: u32 = 230;
const LINE_HEIGHT: u32 = 22;
const LABEL_WIDTH: u32 = 215;

pub struct Dot {
    pub value: f64,
    /// Half the length of its interval.
    pub margin: f64,
    /// A figure to compare with, drawn as a cross.
    pub reference: Option<f64>,
}

pub struct Panel {
    pub title: String,
    /// One for each method.
    pub dots: Vec<Dot>,
}

pub fn dot_chart(caption: &str, methods: &[String], panels: &[Panel]) -> Result<String> {
    let size = (
        LABEL_WIDTH + (PANEL_WIDTH * panels.len() as u32).max(600),
        100 + LINE_HEIGHT * methods.len() as u32,
    );
    let mut svg = String::new();
    {
        let root = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        root.fill(&WHITE)?;
        let (heading, body) = root.split_vertically(32);
        heading.draw_text(caption, &(FONT, 17).into(), (10, 10))?;
        let areas = body.split_horizontally(LABEL_WIDTH).1.split_evenly((1, panels.len()));
        for (at, (panel, area)) in panels.iter().zip(areas).enumerate() {
            let ends = panel.dots.iter().flat_map(|dot| {
                [dot.value - dot.margin, dot.value + dot.margin].into_iter().chain(dot.reference)
            });
            let (low, high) =
                ends.fold((f64::MAX, f64::MIN), |(low, high), end| (low.min(end), high.max(end)));
            let pad = 0.08 * (high - low).max(1.0);
            let mut chart = ChartBuilder::on(&area)
                .caption(&panel.title, (FONT, 17))
                .margin_left(6)
                .margin_right(16)
                .x_label_area_size(30)
                .build_cartesian_2d(low - pad..high + pad, 0.5 - methods.len() as f64..0.5)?;
            let mut mesh = chart.configure_mesh();
            mesh.disable_y_mesh()
                .x_labels(5)
                .max_light_lines(0)
                .x_label_formatter(&f64::to_string)
                .label_style((FONT, 15))
                .draw()?;
            for (line, (dot, method)) in panel.dots.iter().zip(methods).enumerate() {
                let place = -(line as f64);
                chart.draw_series([PathElement::new(
                    [(low - pad, place), (high + pad, place)],
                    BLACK.mix(0.06),
                )])?;
                if dot.margin > 0.0 {
                    chart.draw_series([ErrorBar::new_horizontal(
                        place,
                        dot.value - dot.margin,
                        dot.value,
                        dot.value + dot.margin,
                        OURS,
                        6,
                    )])?;
                }
                chart.draw_series([Circle::new((dot.value, place), 4, OURS.filled())])?;
                chart.draw_series(
                    dot.reference
                        .map(|value| Cross::new((value, place), 4, REFERENCE.stroke_width(2))),
                )?;
                if at == 0 {
                    let style =
                        TextStyle::from((FONT, 16)).pos(Pos::new(HPos::Right, VPos::Center));
                    root.draw_text(
                        method,
                        &style,
                        (LABEL_WIDTH as i32 - 4, chart.backend_coord(&(low, place)).1),
                    )?;
                }
            }
        }
        root.present()?;
    }
    Ok(svg)
}
