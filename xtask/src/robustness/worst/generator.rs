//! Made-up tables that mix, at random, what real ones have.

use faer::Mat;
use rand::distr::weighted::WeightedIndex;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{ChiSquared, StandardNormal};
use serde::Serialize;
use std::fmt;

/// A shape with more values than this is drawn again, which keeps a run to minutes.
const MOST_VALUES: usize = 2_000_000;
/// A table has at least this many different rows for each class, on average.
const ROWS_FOR_A_CLASS: usize = 8;
/// So many test rows measure a difference in accuracy to within about a point.
const TEST_ROWS: usize = 3000;

/// How the classes' spreads differ.
#[derive(Debug, Clone, Copy, Serialize)]
pub enum Spreads {
    Equal,
    /// Each class has one of its own.
    ByClass,
    /// Each class has one of its own in each feature.
    ByFeature,
    SmallClassesTighter,
    SmallClassesWider,
}

/// The distribution of the noise.
#[derive(Debug, Clone, Copy, Serialize)]
pub enum Tails {
    Normal,
    /// Student's t with four degrees of freedom, in which a whole row is far out.
    HeavyRows,
    /// The same, in which single values are.
    HeavyValues,
    /// Log-normal.
    Skewed,
}

/// What a table is like. It follows from the seed.
#[derive(Debug, Clone, Serialize)]
pub struct Recipe {
    pub seed: u64,
    pub rows: usize,
    pub features: usize,
    pub classes: usize,
    /// The k-th largest class has a share in proportion to k to the minus this.
    imbalance: f64,
    /// The usual distance between two class means, in deviations of the noise.
    separation: f64,
    /// The share of the features in which the means differ.
    informative_share: f64,
    spreads: Spreads,
    tails: Tails,
    /// The number of strong factors that all features share.
    factors: usize,
    has_units: bool,
    /// Whether a precise instrument and a rough one take turns.
    is_periodic: bool,
    /// How many times each training row occurs.
    copies: usize,
    /// The share of the labels that are wrong in [`MadeUp::flipped`].
    flip_rate: f64,
}

/// Rows with their right classes.
pub struct Labelled {
    pub rows: Mat<f64>,
    pub classes: Vec<usize>,
}

/// Two samples of one population.
pub struct MadeUp {
    pub train: Labelled,
    /// The training labels, some of which are moved to another class at random.
    pub flipped: Vec<usize>,
    pub test: Labelled,
}

impl Recipe {
    pub fn new(seed: u64) -> Self {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let (rows, features) = loop {
            let rows = log_uniform(random, 60.0, 30_000.0) as usize;
            let features = log_uniform(random, 3.0, 4000.0) as usize;
            if rows * features <= MOST_VALUES {
                break (rows, features);
            }
        };
        let copies = if rows >= 300 { one_of(random, &[1, 1, 1, 1, 1, 2, 10]) } else { 1 };
        let classes = one_of(random, &[2, 2, 2, 3, 3, 4, 6, 10, 30]);
        let classes = classes.min(rows / copies / ROWS_FOR_A_CLASS);
        // Error in the means would otherwise leave nearly every wide table without a signal.
        let allowance = (1.0 + (features * classes * copies) as f64 / (6 * rows) as f64).powf(0.25);
        let spreads = [
            Spreads::Equal,
            Spreads::Equal,
            Spreads::ByClass,
            Spreads::ByFeature,
            Spreads::SmallClassesTighter,
            Spreads::SmallClassesWider,
        ];
        let tails =
            [Tails::Normal, Tails::Normal, Tails::HeavyRows, Tails::HeavyValues, Tails::Skewed];
        Self {
            seed,
            rows: rows / copies * copies,
            features,
            classes,
            imbalance: one_of(random, &[0.0, 0.0, 0.5, 1.0, 2.0]),
            separation: allowance * log_uniform(random, 1.0, 6.0),
            informative_share: one_of(random, &[1.0, 1.0, 0.1]),
            spreads: one_of(random, &spreads),
            tails: one_of(random, &tails),
            factors: one_of(random, &[0, 0, 1, 3, 10]),
            has_units: random.random_bool(0.4),
            is_periodic: random.random_bool(0.15),
            copies,
            flip_rate: one_of(random, &[0.05, 0.1, 0.2, 0.3]),
        }
    }

    pub fn make(&self) -> MadeUp {
        let random = &mut ChaCha8Rng::seed_from_u64(self.seed);
        random.set_stream(1);
        let population = Population::new(self, random);
        let sizes = WeightedIndex::new(&population.shares).expect("the shares are positive");

        // Two rows of each class come first, and keep their labels, so that no class is lost.
        let sure_rows = 2 * self.classes;
        let draw_labels = |row: usize| {
            if row < sure_rows {
                return (row / 2, row / 2);
            }
            let class = random.sample(&sizes);
            let is_flipped = random.random_bool(self.flip_rate);
            let step = if is_flipped { random.random_range(1..self.classes) } else { 0 };
            (class, (class + step) % self.classes)
        };
        let mut labels: Vec<_> = (0..self.rows / self.copies).map(draw_labels).collect();
        labels.shuffle(random);
        let (classes, flipped): (Vec<usize>, Vec<usize>) = labels.into_iter().unzip();
        let originals = population.draw(&classes, random);
        let copied =
            |labels: &[usize]| (0..self.rows).map(|row| labels[row / self.copies]).collect();
        let copy = |row: usize, feature| originals[(row / self.copies, feature)];

        let test_classes: Vec<usize> = (0..TEST_ROWS).map(|_| random.sample(&sizes)).collect();
        MadeUp {
            train: Labelled {
                rows: Mat::from_fn(self.rows, self.features, copy),
                classes: copied(&classes),
            },
            flipped: copied(&flipped),
            test: Labelled { rows: population.draw(&test_classes, random), classes: test_classes },
        }
    }
}

impl fmt::Display for Recipe {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { seed, rows, features, classes, .. } = self;
        write!(formatter, "seed {seed}: {rows}×{features}, {classes} classes")
    }
}

/// The distribution that a recipe's rows come from.
struct Population<'r> {
    recipe: &'r Recipe,
    shares: Vec<f64>,
    /// Classes × features.
    means: Mat<f64>,
    /// Classes × features.
    deviations: Mat<f64>,
    /// Factors × features.
    loadings: Mat<f64>,
    units: Vec<f64>,
}

impl<'r> Population<'r> {
    fn new(recipe: &'r Recipe, random: &mut ChaCha8Rng) -> Self {
        let &Recipe { classes, features, .. } = recipe;
        let shares: Vec<f64> =
            (1..=classes).map(|rank| (rank as f64).powf(-recipe.imbalance)).collect();

        let informative = (recipe.informative_share * features as f64).max(2.0) as usize;
        let mean_size = recipe.separation / (2.0 * informative as f64).sqrt();
        let means = Mat::from_fn(classes, features, |_, feature| {
            if feature < informative { mean_size * normal(random) } else { 0.0 }
        });
        let by_class: Vec<f64> = (0..classes).map(|_| (0.35 * normal(random)).exp()).collect();
        let deviations = Mat::from_fn(classes, features, |class, _| match recipe.spreads {
            Spreads::Equal => 1.0,
            Spreads::ByClass => by_class[class],
            Spreads::ByFeature => (0.4 * normal(random)).exp(),
            Spreads::SmallClassesTighter => shares[class].powf(0.2),
            Spreads::SmallClassesWider => shares[class].powf(-0.2),
        });
        let strength = log_uniform(random, 0.5, 4.0);
        let loadings = Mat::from_fn(recipe.factors, features, |_, _| strength * normal(random));
        let unit = |_| if recipe.has_units { (2.0 * normal(random)).exp() } else { 1.0 };
        let units = (0..features).map(unit).collect();
        Self { recipe, shares, means, deviations, loadings, units }
    }

    /// One row of each of these classes.
    fn draw(&self, classes: &[usize], random: &mut ChaCha8Rng) -> Mat<f64> {
        let recipe = self.recipe;
        let squares = ChiSquared::new(4.0f64).expect("the degrees of freedom are positive");
        let heavy_factor = |random: &mut ChaCha8Rng| (4.0 / random.sample(squares)).sqrt();
        let row_factor = |row: usize| {
            let instrument = if recipe.is_periodic { [0.65, 1.3][row % 2] } else { 1.0 };
            match recipe.tails {
                Tails::HeavyRows => instrument * heavy_factor(random),
                _ => instrument,
            }
        };
        let row_factors: Vec<f64> = (0..classes.len()).map(row_factor).collect();
        let scores = Mat::from_fn(classes.len(), recipe.factors, |_, _| normal(random));
        let common = scores * &self.loadings;
        Mat::from_fn(classes.len(), recipe.features, |row, feature| {
            let noise = match recipe.tails {
                Tails::Normal | Tails::HeavyRows => normal(random),
                Tails::HeavyValues => normal(random) * heavy_factor(random),
                Tails::Skewed => (0.7 * normal(random)).exp_m1(),
            };
            let place = (classes[row], feature);
            let own = self.means[place] + self.deviations[place] * row_factors[row] * noise;
            self.units[feature] * (own + common[(row, feature)])
        })
    }
}

fn normal(random: &mut ChaCha8Rng) -> f64 {
    random.sample(StandardNormal)
}

fn log_uniform(random: &mut ChaCha8Rng, least: f64, most: f64) -> f64 {
    random.random_range(least.ln()..most.ln()).exp()
}

fn one_of<T: Copy>(random: &mut ChaCha8Rng, choices: &[T]) -> T {
    *choices.choose(random).expect("there are choices")
}
