//! Writes names and arrows on a chart, but no name over another.

use crate::error::Result;
use crate::pictures::canvas::{Area, FONT};
use crate::pictures::geometry::Arrow;
use crate::text::wording::shortened;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

pub(crate) const FONT_SIZE: u32 = 18;
const MOST_LETTERS: usize = 18;
/// Half of the width of a typical letter, in pixels.
const HALF_LETTER: i32 = 4;
const LINE_HEIGHT: i32 = 18;
/// The pixels on the left of the chart that its axis takes.
const AXIS_WIDTH: i32 = 60;

/// An (x, y) position. The methods take it from the top left of the whole picture.
type Pixel = (i32, i32);

/// The room that a name takes, about its centre.
#[derive(Clone, Copy)]
struct NameBox {
    x: i32,
    y: i32,
    half_width: i32,
}

impl NameBox {
    fn overlaps(self, other: Self) -> bool {
        (self.x - other.x).abs() <= self.half_width + other.half_width
            && (self.y - other.y).abs() < LINE_HEIGHT
    }
}

/// A chart's area, and the names that are already on it.
pub(crate) struct Labeller<'a, 'b> {
    area: &'a Area<'b>,
    width: i32,
    written: Vec<NameBox>,
}

impl<'a, 'b> Labeller<'a, 'b> {
    pub fn new(area: &'a Area<'b>, width: u32) -> Self {
        Self { area, width: width as i32, written: Vec::new() }
    }

    fn within_area(&self, (x, y): Pixel) -> Pixel {
        let (left, top) = self.area.get_base_pixel();
        (x - left, y - top)
    }

    /// Writes a name at the first of `places` that is free. If none is, the name is left out.
    pub fn write(&mut self, name: &str, places: &[Pixel]) -> Result<()> {
        let name = shortened(name, MOST_LETTERS);
        let half_width = HALF_LETTER * (name.chars().count() as i32 + 1);
        let mut boxes = places.iter().map(|&place| {
            let (x, y) = self.within_area(place);
            NameBox { x: x.clamp(AXIS_WIDTH + half_width, self.width - half_width), y, half_width }
        });
        let is_free = |new: &NameBox| !self.written.iter().any(|old| old.overlaps(*new));
        let Some(free @ NameBox { x, y, .. }) = boxes.find(is_free) else { return Ok(()) };

        let corners = [(x - half_width, y - 9), (x + half_width, y + 8)];
        self.area.draw(&Rectangle::new(corners, WHITE.mix(0.75).filled()))?;
        let style = TextStyle::from((FONT, FONT_SIZE)).pos(Pos::new(HPos::Center, VPos::Center));
        self.area.draw_text(&name, &style, (x, y))?;
        self.written.push(free);
        Ok(())
    }

    /// Draws an arrow from `origin`, and its name. A correlation of 1 is `unit` pixels long.
    pub fn arrow(&mut self, Arrow { name, tip }: &Arrow, origin: Pixel, unit: f64) -> Result<()> {
        // Pixels count downwards.
        let angle = (-tip.1).atan2(tip.0);
        let length = unit * tip.0.hypot(tip.1);
        let start = self.within_area(origin);
        let end = moved(start, angle, length);
        let barb = |turn: f64| moved(end, angle + turn, 9.0);
        let path = [start, end, barb(2.7), end, barb(-2.7)];
        self.area.draw(&PathElement::new(path, BLACK.mix(0.75).stroke_width(2)))?;

        // The name goes just beyond the tip, or a line or two above or below that.
        let (x, y) = moved(origin, angle, length + 12.0);
        let half_width = HALF_LETTER * name.chars().count().min(MOST_LETTERS) as i32;
        let x = x + (f64::from(half_width) * angle.cos()) as i32;
        self.write(name, &[0, 1, -1, 2, -2].map(|lines| (x, y + lines * LINE_HEIGHT)))
    }
}

fn moved((x, y): Pixel, angle: f64, length: f64) -> Pixel {
    (x + (length * angle.cos()).round() as i32, y + (length * angle.sin()).round() as i32)
}
