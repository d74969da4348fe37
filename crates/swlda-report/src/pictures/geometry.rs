//! What is drawn in the discriminant plane.

use swlda::Rows;

/// The 95% quantile of χ² on 2 degrees of freedom.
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
    /// The point of a projected row. If that has one component, the second coordinate is 0.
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
    /// Its correlations with the first axis and with the second, each from −1 to 1.
    pub tip: (f64, f64),
}

/// For each class, the outline of the ellipse that would hold 95% of its rows if they were normal.
/// Flagged rows are left out. It is empty for a class of fewer than three others.
pub fn class_ellipses(points: &[Point], classes: usize) -> Vec<Vec<(f64, f64)>> {
    let mut members = vec![Vec::new(); classes];
    for point in points.iter().filter(|point| point.class < classes && !point.flagged) {
        members[point.class].push(point.place);
    }
    members
        .iter()
        .map(|places| if places.len() < 3 { Vec::new() } else { ellipse(places) })
        .collect()
}

/// The unit circle, mapped by the Cholesky factor of the covariance and moved to the mean.
fn ellipse(places: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let (mean_x, mean_y) = mean(places);
    let moment = |term: fn(f64, f64) -> f64| {
        let sum: f64 = places.iter().map(|(x, y)| term(x - mean_x, y - mean_y)).sum();
        ELLIPSE_LEVEL * sum / (places.len() - 1) as f64
    };
    let width = moment(|x, _| x * x).sqrt().max(1e-12);
    let shear = moment(|x, y| x * y) / width;
    let height = (moment(|_, y| y * y) - shear * shear).max(0.0).sqrt();
    let corner = |corner: usize| {
        let angle = std::f64::consts::TAU * corner as f64 / ELLIPSE_CORNERS as f64;
        let (sine, cosine) = angle.sin_cos();
        (mean_x + width * cosine, mean_y + shear * cosine + height * sine)
    };
    (0..=ELLIPSE_CORNERS).map(corner).collect()
}

fn mean(places: &[(f64, f64)]) -> (f64, f64) {
    let count = places.len().max(1) as f64;
    places.iter().fold((0.0, 0.0), |sum, place| (sum.0 + place.0 / count, sum.1 + place.1 / count))
}

/// Sums over the rows in which one feature is present, which give its correlations with the axes.
#[derive(Clone, Default)]
struct FeatureSums {
    count: f64,
    values: f64,
    squares: f64,
    products_with_x: f64,
    products_with_y: f64,
}

impl FeatureSums {
    fn add(&mut self, value: f64, x: f64, y: f64) {
        self.count += 1.0;
        self.values += value;
        self.squares += value * value;
        self.products_with_x += value * x;
        self.products_with_y += value * y;
    }

    /// The correlation with a centred axis, or 0 if either does not vary.
    fn correlation(&self, products: f64, axis_squares: f64) -> f64 {
        let centred_squares = self.squares - self.values * self.values / self.count;
        let correlation = products / (centred_squares * axis_squares).sqrt();
        if correlation.is_finite() { correlation.clamp(-1.0, 1.0) } else { 0.0 }
    }
}

/// The `count` features that correlate most with the plane, over all rows. `places` gives each
/// row's place in the plane, and `name` gives a feature's name.
pub fn feature_arrows(
    rows: Rows,
    places: &[(f64, f64)],
    count: usize,
    name: &dyn Fn(usize) -> String,
) -> Vec<Arrow> {
    // Each feature is measured from its first value, so that a large offset costs no digits.
    let first_value = |column: usize| {
        let mut values = (0..rows.count()).map(|row| rows.cell(row, column));
        values.find(|value| value.is_finite()).unwrap_or(0.0)
    };
    let origins: Vec<f64> = (0..rows.width()).map(first_value).collect();
    let (mean_x, mean_y) = mean(places);

    let mut sums = vec![FeatureSums::default(); rows.width()];
    let mut x_squares = 0.0;
    let mut y_squares = 0.0;
    let mut buffer = Vec::new();
    for (row, place) in places.iter().enumerate().take(rows.count()) {
        let x = place.0 - mean_x;
        let y = place.1 - mean_y;
        x_squares += x * x;
        y_squares += y * y;
        for ((sums, value), origin) in sums.iter_mut().zip(rows.row(row, &mut buffer)).zip(&origins)
        {
            if !value.is_nan() {
                sums.add(value - origin, x, y);
            }
        }
    }

    let mut tips = Vec::new();
    for (feature, sums) in sums.iter().enumerate() {
        let x = sums.correlation(sums.products_with_x, x_squares);
        let y = sums.correlation(sums.products_with_y, y_squares);
        if x != 0.0 || y != 0.0 {
            tips.push((feature, (x, y)));
        }
    }
    let length = |&(x, y): &(f64, f64)| x.hypot(y);
    tips.sort_by(|(_, first), (_, second)| length(second).total_cmp(&length(first)));
    tips.into_iter().take(count).map(|(feature, tip)| Arrow { name: name(feature), tip }).collect()
}
