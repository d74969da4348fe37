//! The terms that a model knows, and a text's TF-IDF weights for them.

use crate::terms::{each_term, is_run};
use std::collections::HashMap;

/// Each term costs a model file about 700 bytes.
const MOST_TERMS: usize = 20_000;

/// A text's terms, by their places in the vocabulary, with their weights.
pub(crate) type Weights = Vec<(u32, f32)>;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Vocabulary {
    pub terms: Vec<String>,
    /// The inverse document frequency of each term.
    pub rarities: Vec<f32>,
    places: HashMap<String, u32>,
}

impl Vocabulary {
    pub fn new(terms: Vec<String>, rarities: Vec<f32>) -> Self {
        Self { places: terms.iter().cloned().zip(0..).collect(), terms, rarities }
    }

    /// Keeps the terms that are in the most texts. One that is in a single text says nothing of
    /// others.
    pub fn learn(texts: &[&str]) -> Self {
        // For each term, how many texts have it and which was the last of them.
        let mut seen: HashMap<String, (u32, usize)> = HashMap::new();
        for (at, text) in texts.iter().enumerate() {
            each_term(text, |term| match seen.get_mut(term) {
                Some((count, last)) => *count += u32::from(std::mem::replace(last, at) != at),
                None => drop(seen.insert(term.into(), (1, at))),
            });
        }

        let mut counted: Vec<(u32, String)> = seen
            .into_iter()
            .filter(|(_, (count, _))| *count > 1)
            .map(|(term, (count, _))| (count, term))
            .collect();
        counted.sort_unstable_by(|a, b| b.0.cmp(&a.0).then_with(|| a.1.cmp(&b.1)));
        counted.truncate(MOST_TERMS);
        let rarity = |count: u32| 1.0 + ((1 + texts.len()) as f32 / (1 + count) as f32).ln();
        let (rarities, terms) =
            counted.into_iter().map(|(count, term)| (rarity(count), term)).unzip();
        Self::new(terms, rarities)
    }

    /// The weights have length 1, shared equally between the words and the runs of letters.
    pub fn weigh(&self, text: &str) -> Weights {
        let mut found = Vec::new();
        each_term(text, |term| {
            found.extend(self.places.get(term).map(|&place| (place, is_run(term))))
        });
        found.sort_unstable();
        let mut squares = [0.0; 2];
        let mut weights = Vec::new();
        for same in found.chunk_by(|a, b| a == b) {
            let (place, is_run) = same[0];
            let weight = (1.0 + (same.len() as f32).ln()) * self.rarities[place as usize];
            squares[usize::from(is_run)] += weight * weight;
            weights.push((place, is_run, weight));
        }
        let lengths = squares.map(|square: f32| (2.0 * square).sqrt());
        weights
            .into_iter()
            .map(|(place, is_run, weight)| (place, weight / lengths[usize::from(is_run)]))
            .collect()
    }
}
