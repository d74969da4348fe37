//! From the labels as typed to numbered classes.

use crate::content::number::{
    UNCOMPUTED, UNCOMPUTED_CAUSE, is_cell_error, is_missing, parse_plain, trimmed,
};
use crate::content::variable::{Content, Variable, numbers_as_text};
use crate::error::{Result, fault, listed, quoted};
use crate::options::Decimal;
use std::cmp::Ordering;
use std::collections::{BTreeMap, HashMap};

/// A column of text, with each spelling stored once.
#[derive(Default)]
pub(crate) struct TextColumn {
    numbers: HashMap<String, usize>,
    spellings: Vec<String>,
    cells: Vec<usize>,
}

impl<S: AsRef<str>> FromIterator<S> for TextColumn {
    fn from_iter<I: IntoIterator<Item = S>>(cells: I) -> Self {
        let mut column = Self::default();
        cells.into_iter().for_each(|cell| column.push(trimmed(cell.as_ref())));
        column
    }
}

/// Numbered classes. A row without a label has none.
pub(crate) struct Classes {
    pub of_rows: Vec<Option<usize>>,
    pub names: Vec<String>,
    pub warnings: Vec<String>,
    values: Vec<Option<f64>>,
}

impl TextColumn {
    pub fn push(&mut self, cell: &str) {
        // Our own output guards such labels against spreadsheets.
        let cell = cell
            .strip_prefix('\'')
            .filter(|rest| rest.len() > 1 && rest.starts_with(['=', '+', '-', '@']))
            .unwrap_or(cell);
        let number = self.numbers.get(cell).copied().unwrap_or_else(|| {
            self.numbers.insert(cell.into(), self.numbers.len());
            self.spellings.push(cell.into());
            self.numbers.len() - 1
        });
        self.cells.push(number);
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|&number| self.spellings[number].as_str())
    }

    pub fn get(&self, row: usize) -> &str {
        &self.spellings[self.cells[row]]
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// Numbers come first, by value, and spellings of one number are one class.
    pub fn into_classes(self, decimal: Decimal, is_unknown: &dyn Fn(&str) -> bool) -> Classes {
        let value = |text: &str| {
            parse_plain(text, decimal)
                .or_else(|| parse_plain(text, Decimal::Point))
                .filter(|value| value.is_finite())
        };
        // Among words, "None" or "NA" may well be a class.
        let has_words = self
            .numbers
            .keys()
            .any(|text| value(text).is_none() && !is_missing(text) && !is_unknown(text));
        let is_numeric = !has_words && self.numbers.keys().any(|text| value(text).is_some());
        let present = self.numbers.iter().filter(|(text, _)| {
            !(text.is_empty()
                || is_cell_error(text)
                || is_unknown(text)
                || is_numeric && is_missing(text))
        });
        let mut spellings: Vec<Spelling> =
            present.map(|(text, &number)| Spelling { text, value: value(text), number }).collect();
        spellings
            .sort_by(|a, b| a.compare(b).then((a.text.len(), a.text).cmp(&(b.text.len(), b.text))));

        let (mut class_of, mut names, mut values) =
            (vec![None; self.numbers.len()], Vec::new(), Vec::new());
        for same in spellings.chunk_by(|a, b| a.compare(b).is_eq()) {
            same.iter().for_each(|spelling| class_of[spelling.number] = Some(names.len()));
            names.push(same[0].name());
            values.push(same[0].value);
        }
        let of_rows = self.cells.into_iter().map(|number| class_of[number]).collect();
        Classes { of_rows, warnings: warnings(&names), names, values }
    }
}

struct Spelling<'a> {
    text: &'a str,
    value: Option<f64>,
    number: usize,
}

impl Spelling<'_> {
    fn compare(&self, other: &Self) -> Ordering {
        // Long identifiers differ in digits that a float drops.
        let exact = |spelling: &Self, value: f64| spelling.text.parse().unwrap_or(value as i128);
        match (self.value, other.value) {
            (Some(ours), Some(theirs)) => (ours + 0.0)
                .total_cmp(&(theirs + 0.0))
                .then(exact(self, ours).cmp(&exact(other, theirs))),
            (None, None) => self.text.cmp(other.text),
            (ours, theirs) => ours.is_none().cmp(&theirs.is_none()),
        }
    }

    /// As typed, but a whole number that was saved as a float loses its fraction.
    fn name(&self) -> String {
        match self.value {
            Some(value)
                if value.fract() == 0.0 && value.abs() < 1e15 && self.text.contains(['.', ',']) =>
            {
                (value + 0.0).to_string()
            }
            _ => self.text.into(),
        }
    }
}

fn warnings(names: &[String]) -> Vec<String> {
    let mut alike: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for name in names {
        alike
            .entry(name.to_lowercase().split_whitespace().collect())
            .or_default()
            .push(quoted(name));
    }
    let twins = alike.into_values().filter(|twins| twins.len() > 1).take(12);
    let twins = twins.map(|twins| {
        format!(
            "the labels {} differ only in case or spacing, and are separate classes",
            listed(twins)
        )
    });
    let blanks = names.iter().filter(|name| name.len() > 1 && is_missing(name) || *name == "?");
    twins
        .chain(blanks.map(|name| {
            format!("the label {} is taken as a class, not as a missing label; --missing-label {name} makes it missing", quoted(name))
        }))
        .collect()
}

impl Classes {
    /// Refuses measurements or identifiers. Labels that the user `chose` get the benefit of doubt.
    pub fn check_discrete(&self, chose: bool) -> Result<()> {
        if self.names.iter().any(|name| name == UNCOMPUTED) {
            return Err(fault(format!("the labels are {UNCOMPUTED_CAUSE}")));
        }
        let (distinct, rows) = (self.names.len(), self.of_rows.len());
        let numeric = self.values.iter().all(Option::is_some);
        let fractional = numeric && self.values.iter().flatten().any(|value| value.fract() != 0.0);
        let mostly_distinct = 2 * distinct > rows;
        let kind = if fractional && (distinct > 20 || mostly_distinct && distinct > 2)
            || numeric && !chose && mostly_distinct && distinct > 5
        {
            "looks continuous"
        } else if !chose && distinct == rows && rows > 5 {
            "looks like identifiers"
        } else {
            return Ok(());
        };
        Err(fault(format!(
            "the label {kind}: {distinct} different values in {rows} rows; name the column of classes with --label"
        )))
    }
}

impl Variable {
    pub fn to_labels(&self) -> Result<TextColumn> {
        let Content::Numbers { values, .. } = &self.content else {
            return Ok(self.to_text()?.into_iter().collect());
        };
        let mut labels = TextColumn::default();
        for values in values.chunks(1 << 12) {
            numbers_as_text(values.iter().copied())
                .map_err(|error| error.at(self.place()))?
                .iter()
                .for_each(|label| labels.push(label));
        }
        Ok(labels)
    }
}

/// Class names in the order that a data set gives them: numbers by value, then words.
pub fn sorted_class_names(names: &[String]) -> Vec<String> {
    let order =
        names.iter().collect::<TextColumn>().into_classes(Decimal::Point, &|_| false).of_rows;
    let mut names: Vec<_> = order.into_iter().zip(names.iter().cloned()).collect();
    names.sort();
    names.into_iter().map(|(_, name)| name).collect()
}
