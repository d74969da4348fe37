//! A row as the page shows it, beside its nearest rows in the given and the suggested class.

use crate::pictures::picture_slots;
use crate::subject::Subject;
use serde_json::{Value, json};
use swlda::Review;
use swlda_decisions::Roster;
use swlda_numeric::summaries::quantile;

const NEIGHBORS: usize = 3;
/// This many features are shown: those that best tell the two classes apart.
const TELLING_FEATURES: usize = 6;
/// A class's usual values come from this many of its rows.
const SAMPLED_ROWS: usize = 100;
/// Of more features than this, single ones tell a person nothing.
const MOST_FEATURES: usize = 5000;
const LONGEST_TEXT: usize = 4000;

pub(crate) struct Cards<'a> {
    subject: &'a Subject<'a>,
    roster: &'a Roster,
    /// Some rows of each given class.
    samples: Vec<Vec<usize>>,
}

/// A feature's 10%, 50% and 90% points in the given class, and in the suggested one.
struct Comparison {
    feature: usize,
    usual: [[f64; 3]; 2],
}

impl Comparison {
    /// The gap between the medians, over the spread within the classes.
    fn contrast(&self) -> f64 {
        let [[low, middle, high], [other_low, other_middle, other_high]] = self.usual;
        let gap = (middle - other_middle).abs();
        gap / (high - low + other_high - other_low + 0.25 * gap).max(f64::MIN_POSITIVE)
    }
}

impl<'a> Cards<'a> {
    pub fn new(subject: &'a Subject<'a>, roster: &'a Roster) -> Self {
        let mut members = vec![Vec::new(); subject.data.class_names().len()];
        for (row, &class) in subject.data.classes().iter().enumerate() {
            members[class].push(row);
        }
        let sample = |rows: &Vec<usize>| {
            rows.iter().copied().step_by(rows.len().div_ceil(SAMPLED_ROWS).max(1)).collect()
        };
        Self { subject, roster, samples: members.iter().map(sample).collect() }
    }

    /// How the reviewer knows a row.
    pub fn name(&self, row: usize) -> String {
        let number = (self.roster.number(row) - 1 + self.subject.first_number).to_string();
        match self.roster.id(row).filter(|id| *id != number) {
            Some(id) => format!("Row {number} · {id}"),
            None => format!("Row {number}"),
        }
    }

    pub fn question(&self, review: &Review, row: usize) -> Value {
        let classes = [review.given()[row], review.rival(row)];
        let telling = self.telling_features(classes);
        let card = |row: usize| self.card(row, &telling);
        let nearest = review.nearest(row, &classes, NEIGHBORS);
        let cards = |rows: &Vec<usize>| rows.iter().copied().map(card).collect::<Value>();
        let feature = |found: &Comparison| {
            let name = self.subject.data.feature_name(found.feature);
            json!({ "name": name, "usual": found.usual })
        };
        json!({
            "row": row,
            "classes": classes,
            "card": card(row),
            "nearest": nearest.iter().map(cards).collect::<Value>(),
            "features": telling.iter().map(feature).collect::<Value>(),
        })
    }

    fn card(&self, row: usize, telling: &[Comparison]) -> Value {
        let slots = picture_slots(self.subject, row);
        let is_text = |(at, (_, cells)): &(usize, &(String, Vec<String>))| {
            !slots.contains(&(at + 1))
                && self.roster.id(row) != Some(&cells[row])
                && !cells[row].is_empty()
        };
        let text = |(_, (heading, cells)): (usize, &(String, Vec<String>))| {
            let cut = if cells[row].chars().nth(LONGEST_TEXT).is_some() { "…" } else { "" };
            json!([heading, cells[row].chars().take(LONGEST_TEXT).collect::<String>() + cut])
        };
        let texts = self.subject.columns.iter().enumerate().filter(is_text).map(text);
        let value = |found: &Comparison| self.subject.data.rows().cell(row, found.feature);
        json!({
            "name": self.name(row),
            "pictures": slots.iter().map(|slot| format!("picture/{row}/{slot}")).collect::<Value>(),
            "texts": texts.collect::<Value>(),
            "values": telling.iter().map(value).collect::<Value>(),
        })
    }

    fn telling_features(&self, classes: [usize; 2]) -> Vec<Comparison> {
        let features = self.subject.data.rows();
        if self.subject.pixel_size().is_some() || features.width() > MOST_FEATURES {
            return Vec::new();
        }
        let compare = |feature: usize| {
            let [given, suggested] = classes.map(|class| {
                let values = self.samples[class].iter().map(|&row| features.cell(row, feature));
                let values: Vec<f64> = values.filter(|value| value.is_finite()).collect();
                (!values.is_empty())
                    .then(|| [0.1, 0.5, 0.9].map(|share| quantile(values.clone(), share)))
            });
            Some(Comparison { feature, usual: [given?, suggested?] })
        };
        let mut all: Vec<Comparison> = (0..features.width()).filter_map(compare).collect();
        all.retain(|found| found.usual[0] != found.usual[1]);
        all.sort_by(|a, b| b.contrast().total_cmp(&a.contrast()));
        all.truncate(TELLING_FEATURES);
        all
    }
}
