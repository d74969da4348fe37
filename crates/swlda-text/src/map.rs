//! The stage of a model that turns texts into features.

use crate::directions::leading_directions;
use crate::vocabulary::{Vocabulary, Weights};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use swlda_cells::Fingerprint;
use swlda_numeric::error::Failure;
use swlda_numeric::monitor::Monitor;
use swlda_numeric::vector::vectorized;

const MOST_DIRECTIONS: usize = 512;
/// The map is learned from at most this many texts, or from fewer that have this many bytes.
const SAMPLED_TEXTS: usize = 20_000;
const SAMPLED_BYTES: usize = 12 << 20;

/// Turns the text of some columns into features. It contains words of the training texts.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Saved", into = "Saved")]
pub struct TextMap {
    columns: Vec<String>,
    vocabulary: Vocabulary,
    width: usize,
    /// Each term's place along every direction, in steps of its scale. A byte is fine enough, and
    /// keeps a model file small.
    steps: Vec<i8>,
    scales: Vec<f32>,
}

#[derive(Serialize, Deserialize)]
struct Saved {
    columns: Vec<String>,
    terms: Vec<String>,
    rarities: Vec<f32>,
    width: usize,
    steps: String,
    scales: Vec<f32>,
}

impl TextMap {
    /// Learns from the training `texts`, whatever their order. They came from these `columns`.
    #[doc(hidden)]
    pub fn learn(
        columns: Vec<String>,
        texts: Vec<&str>,
        monitor: Monitor,
    ) -> Result<Self, Failure> {
        let texts = sample(texts);
        let vocabulary = Vocabulary::learn(&texts);
        let mut map = Self { columns, vocabulary, width: 0, steps: Vec::new(), scales: Vec::new() };
        let terms = map.vocabulary.terms.len();
        if terms == 0 {
            return Ok(map);
        }
        let weights: Vec<Weights> =
            texts.par_iter().map(|text| map.vocabulary.weigh(text)).collect();
        let directions = leading_directions(&weights, terms, MOST_DIRECTIONS, monitor)?;
        map.width = directions.ncols();
        for places in directions.transpose().to_owned().col_iter() {
            let scale = (places.norm_max() / f64::from(i8::MAX)).max(1e-30);
            map.steps.extend(places.iter().map(|place| (place / scale).round() as i8));
            map.scales.push(scale as f32);
        }
        Ok(map)
    }

    /// The columns whose cells, joined by line breaks, are a row's text. In a table without names,
    /// each is a number counted from 1.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// The number of features that it gives.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The number of words, pairs of words and runs of letters that it knows.
    pub fn term_count(&self) -> usize {
        self.vocabulary.terms.len()
    }

    /// The names of its features, such as `body[0]`.
    pub fn feature_names(&self) -> impl Iterator<Item = String> {
        let stem = self.columns.join("+");
        (0..self.width).map(move |direction| format!("{stem}[{direction}]"))
    }

    /// The features of a text. They are all 0 if it has no term that is known.
    pub fn features(&self, text: &str) -> Vec<f64> {
        let weights = self.vocabulary.weigh(text);
        let mut sums = vec![0.0f32; self.width];
        vectorized(
            #[inline(always)]
            || {
                for &(term, weight) in &weights {
                    let factor = weight * self.scales[term as usize];
                    let steps = &self.steps[term as usize * self.width..][..self.width];
                    for (sum, &step) in sums.iter_mut().zip(steps) {
                        *sum += factor * f32::from(step);
                    }
                }
            },
        );
        sums.into_iter().map(f64::from).collect()
    }
}

/// The texts to learn from. Ordering by a hash draws them evenly, and alike for any order of rows.
fn sample(mut texts: Vec<&str>) -> Vec<&str> {
    texts.sort_by_cached_key(|&text| (Fingerprint::default().text(text).finish(), text));
    let mut bytes = 0;
    let fits = |text: &&str| {
        bytes += text.len();
        bytes - text.len() < SAMPLED_BYTES
    };
    texts.into_iter().take(SAMPLED_TEXTS).take_while(fits).collect()
}

impl From<TextMap> for Saved {
    fn from(TextMap { columns, vocabulary, width, steps, scales }: TextMap) -> Self {
        let bytes: Vec<u8> = steps.into_iter().map(i8::cast_unsigned).collect();
        let Vocabulary { terms, rarities, .. } = vocabulary;
        Self { columns, terms, rarities, width, steps: STANDARD.encode(bytes), scales }
    }
}

impl TryFrom<Saved> for TextMap {
    type Error = &'static str;

    fn try_from(saved: Saved) -> Result<Self, Self::Error> {
        let Saved { columns, terms, rarities, width, steps, scales } = saved;
        let steps = STANDARD.decode(steps).map_err(|_| "the text's steps are not in base 64")?;
        let is_ordinary = |value: &f32| (0.0..1e3).contains(value);
        if columns.is_empty()
            || [rarities.len(), scales.len()] != [terms.len(); 2]
            || terms.len().checked_mul(width) != Some(steps.len())
            || width > steps.len()
            || !scales.iter().all(is_ordinary)
            || !rarities.iter().all(|rarity| is_ordinary(&(rarity - 1.0)))
        {
            return Err("the parts of the text stage do not fit together");
        }
        let steps = steps.into_iter().map(u8::cast_signed).collect();
        Ok(Self { columns, vocabulary: Vocabulary::new(terms, rarities), width, steps, scales })
    }
}
