//! What is drawn in the discriminant plane.

use swlda::Rows;

/// χ² on 2 degrees of freedom, at 95%.
const ELLIPSE_LEVEL: f64 = 5.991;
const ELLIPSE_CORNERS: usize = 64;

/// A row in the plane.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// Its first two coordinates.
    pub place: (f64, f64),
    /// Its class, as the model numbers them.
    pub class: usize,
    /// Whether it is marked as suspect.
    pub flagged: bool,
}

impl Point {
    /// From a projected row. With one component, the second coordinate is 0.
    pub fn new(projected: &[f64], class: usize) -> Self {
        let coordinate = |at: usize| projected.get(at).copied().unwrap_or(0.0);
        Self { place: (coordinate(0), coordinate(1)), class, flagged: false }
    }
}

/// A feature, and its correlations with the two axes.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Arrow {
    /// The feature's name.
    pub name: String,
    /// Each from −1 to 1.
    pub tip: (f64, f64),
}

/// For each class, the outline of the ellipse that would hold 95% of its rows if they were normal.
/// It is empty for a class of fewer than three rows.
pub fn class_ellipses(points: &[Point], classes: usize) -> Vec<Vec<(f64, f64)>> {
    let mut members = vec![Vec::new(); classes];
    points
        .iter()
        .filter(|point| point.class < classes)
        .for_each(|point| members[point.class].push(point.place));
    members
        .iter()
        .map(|places| if places.len() < 3 { Vec::new() } else { ellipse(places) })
        .collect()
}

fn ellipse(places: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let (x, y) = middle(places);
    let moment = |term: &dyn Fn(f64, f64) -> f64| {
        ELLIPSE_LEVEL * places.iter().map(|place| term(place.0 - x, place.1 - y)).sum::<f64>()
            / (places.len() - 1) as f64
    };
    let across = moment(&|x, _| x * x).sqrt().max(1e-12);
    let lean = moment(&|x, y| x * y) / across;
    let up = (moment(&|_, y| y * y) - lean * lean).max(0.0).sqrt();
    let angles = (0..=ELLIPSE_CORNERS)
        .map(|corner| (std::f64::consts::TAU * corner as f64 / ELLIPSE_CORNERS as f64).sin_cos());
    angles.map(|(sine, cosine)| (x + across * cosine, y + lean * cosine + up * sine)).collect()
}

fn middle(places: &[(f64, f64)]) -> (f64, f64) {
    let count = places.len().max(1) as f64;
    places.iter().fold((0.0, 0.0), |sum, place| (sum.0 + place.0 / count, sum.1 + place.1 / count))
}

/// The `count` features that correlate most with the plane, over all rows. `places` has one for each row.
pub fn feature_arrows(
    rows: Rows,
    places: &[(f64, f64)],
    count: usize,
    name: &dyn Fn(usize) -> String,
) -> Vec<Arrow> {
    let (centre, mut spare) = (middle(places), Vec::new());
    let (mut sums, mut spreads) = (vec![[0.0; 5]; rows.width()], (0.0, 0.0));
    let origins: Vec<f64> = (0..rows.width())
        .map(|column| {
            (0..rows.count())
                .map(|row| rows.cell(row, column))
                .find(|value| value.is_finite())
                .unwrap_or(0.0)
        })
        .collect();
    for (row, place) in places.iter().enumerate().take(rows.count()) {
        let (x, y) = (place.0 - centre.0, place.1 - centre.1);
        spreads = (spreads.0 + x * x, spreads.1 + y * y);
        for (sums, gap) in sums
            .iter_mut()
            .zip(
                rows.row(row, &mut spare)
                    .iter()
                    .zip(&origins)
                    .map(|(value, origin)| value - origin),
            )
            .filter(|cell| !cell.1.is_nan())
        {
            sums.iter_mut()
                .zip([1.0, gap, gap * gap, gap * x, gap * y])
                .for_each(|(sum, term)| *sum += term);
        }
    }
    let tip = |[seen, sum, squares, across, up]: [f64; 5]| {
        let correlation = |product: f64, spread: f64| {
            Some(product / ((squares - sum * sum / seen) * spread).sqrt())
                .filter(|value| value.is_finite())
                .map_or(0.0, |value| value.clamp(-1.0, 1.0))
        };
        (correlation(across, spreads.0), correlation(up, spreads.1))
    };
    let mut tips: Vec<(usize, (f64, f64))> =
        sums.into_iter().map(tip).enumerate().filter(|(_, tip)| *tip != (0.0, 0.0)).collect();
    tips.sort_by(|a, b| b.1.0.hypot(b.1.1).total_cmp(&a.1.0.hypot(a.1.1)));
    tips.into_iter().take(count).map(|(feature, tip)| Arrow { name: name(feature), tip }).collect()
}
