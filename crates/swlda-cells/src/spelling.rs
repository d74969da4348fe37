//! The order and the names of classes and of a category's levels.

use std::cmp::Ordering;

/// One way in which a class or a level was typed.
#[derive(Debug, Clone, Copy)]
pub struct Spelling<'a> {
    /// The trimmed cell.
    pub text: &'a str,
    /// Its value, if it is a finite number.
    pub value: Option<f64>,
}

impl<'a> Spelling<'a> {
    /// A cell in which a number has a decimal point, and no marks between thousands.
    pub fn plain(text: &'a str) -> Self {
        Self { text, value: text.parse().ok().filter(|value: &f64| value.is_finite()) }
    }

    /// The order of the levels: numbers by value, and then words. All spellings of one number
    /// compare as equal.
    pub fn compare(self, other: Self) -> Ordering {
        // Long identifiers differ in digits that a float drops.
        let exact = |spelling: Self, value: f64| spelling.text.parse().unwrap_or(value as i128);
        match (self.value, other.value) {
            // Adding 0 turns −0 into 0.
            (Some(ours), Some(theirs)) => (ours + 0.0)
                .total_cmp(&(theirs + 0.0))
                .then(exact(self, ours).cmp(&exact(other, theirs))),
            (None, None) => self.text.cmp(other.text),
            (ours, theirs) => ours.is_none().cmp(&theirs.is_none()),
        }
    }

    /// As [`compare`](Self::compare), but the shortest spelling of a number comes first. That is
    /// the one that names its level.
    pub fn compare_strictly(self, other: Self) -> Ordering {
        let by_length = self.text.len().cmp(&other.text.len());
        self.compare(other).then(by_length).then(self.text.cmp(other.text))
    }

    /// The text as it was typed, except that a whole number saved as a float loses its fraction.
    pub fn name(self) -> String {
        let has_fraction = self.text.contains(['.', ',']);
        match self.value {
            Some(value) if has_fraction && value.fract() == 0.0 && value.abs() < 1e15 => {
                (value + 0.0).to_string()
            }
            _ => self.text.into(),
        }
    }
}
