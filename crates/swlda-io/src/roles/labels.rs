//! From the labels as typed to numbered classes.

use crate::content::number::{
    UNCOMPUTED, UNCOMPUTED_CAUSE, is_cell_error, is_missing, parse_plain, trimmed,
};
use crate::content::variable::{Content, Variable, numbers_as_text};
use crate::error::{Result, fault, listed, quoted};
use crate::options::Decimal;
use crate::remedy::{Remedy, Wording};
use std::collections::{BTreeMap, HashMap};
use swlda_cells::{Spelling, without_formula_guard};
use unicode_normalization::UnicodeNormalization;

/// A column of text, with each spelling stored once.
#[derive(Clone, Default)]
pub(crate) struct TextColumn {
    /// Each spelling's place in `spellings`.
    codes: HashMap<String, usize>,
    spellings: Vec<String>,
    /// The code of each row's spelling.
    cells: Vec<usize>,
    /// Whether the cells are declared to be text, so that only equal ones are one class.
    pub is_verbatim: bool,
    /// Whether the labels are words, if that was judged from the first of them. Among words, a mark
    /// such as `NA` may well be a class.
    pub are_words: Option<bool>,
}

impl<S: AsRef<str>> FromIterator<S> for TextColumn {
    fn from_iter<I: IntoIterator<Item = S>>(cells: I) -> Self {
        let mut column = Self::default();
        for cell in cells {
            column.push(trimmed(cell.as_ref()));
        }
        column
    }
}

/// Numbered classes.
pub(crate) struct Classes {
    /// Each row's index into `names`, or `None` for a row without a label.
    pub of_rows: Vec<Option<usize>>,
    pub names: Vec<String>,
    /// For each class, the code of its spelling that came first.
    pub first_codes: Vec<usize>,
    /// The value of each class whose name is a number.
    values: Vec<Option<f64>>,
}

impl TextColumn {
    pub fn new(is_verbatim: bool) -> Self {
        Self { is_verbatim, ..Self::default() }
    }

    pub fn push(&mut self, cell: &str) {
        let code = self.code(without_formula_guard(cell));
        self.cells.push(code);
    }

    fn code(&mut self, cell: &str) -> usize {
        self.codes.get(cell).copied().unwrap_or_else(|| {
            self.codes.insert(cell.into(), self.spellings.len());
            self.spellings.push(cell.into());
            self.spellings.len() - 1
        })
    }

    /// The same cells, in a column that also knows the `earlier` spellings. Its own are added to
    /// those.
    pub fn after(self, earlier: &mut Self) -> Self {
        let codes: Vec<usize> = self.spellings.iter().map(|cell| earlier.code(cell)).collect();
        let cells = self.cells.iter().map(|&own| codes[own]).collect();
        Self { cells, is_verbatim: self.is_verbatim, are_words: self.are_words, ..earlier.clone() }
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|&code| self.spellings[code].as_str())
    }

    pub fn get(&self, row: usize) -> &str {
        &self.spellings[self.cells[row]]
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// Numbers the classes. Labels that are numbers come first, by value, and all spellings of one
    /// number are one class. `is_unknown` tells further labels that mean "missing".
    pub fn into_classes(self, decimal: Decimal, is_unknown: &dyn Fn(&str) -> bool) -> Classes {
        let value = |text: &str| label_value(text, decimal);
        let spellings = self.spellings.iter().map(String::as_str);
        let is_numeric =
            self.are_words.or_else(|| are_words(spellings, decimal, is_unknown)) == Some(false);
        let is_absent = |text: &str| {
            let is_mark = is_cell_error(text) || is_numeric && is_missing(text);
            text.is_empty() || is_unknown(text) || is_mark && !self.is_verbatim
        };
        let mut spellings = Vec::new();
        for (code, text) in self.spellings.iter().enumerate() {
            if !is_absent(text) {
                spellings.push((Spelling { text, value: value(text) }, code));
            }
        }
        spellings.sort_by(|a, b| a.0.compare_strictly(b.0));

        let mut class_of_code = vec![None; self.spellings.len()];
        let mut names = Vec::new();
        let mut values = Vec::new();
        let mut first_codes = Vec::new();
        for same in spellings.chunk_by(|a, b| !self.is_verbatim && a.0.compare(b.0).is_eq()) {
            for &(_, code) in same {
                class_of_code[code] = Some(names.len());
            }
            let (shortest, _) = same[0];
            first_codes.extend(same.iter().map(|&(_, code)| code).min());
            names.push(if self.is_verbatim { shortest.text.into() } else { shortest.name() });
            values.push(shortest.value.filter(|_| !self.is_verbatim));
        }
        let of_rows = self.cells.into_iter().map(|code| class_of_code[code]).collect();
        Classes { of_rows, names, first_codes, values }
    }
}

fn label_value(text: &str, decimal: Decimal) -> Option<f64> {
    let value = parse_plain(text, decimal).or_else(|| parse_plain(text, Decimal::Point));
    value.filter(|value| value.is_finite())
}

/// Whether any of these labels is a word. It is `None` if all of them might be missing.
pub(crate) fn are_words<'a>(
    labels: impl Iterator<Item = &'a str>,
    decimal: Decimal,
    is_unknown: &dyn Fn(&str) -> bool,
) -> Option<bool> {
    let known = labels.filter(|label| !is_missing(label) && !is_unknown(label));
    known.map(|label| label_value(label, decimal).is_none()).max()
}

impl Classes {
    /// Warns of classes that may be misspellings of each other, or may mean "missing".
    pub fn warnings(&self, wording: Wording) -> Vec<String> {
        let mut by_letters: BTreeMap<String, Vec<String>> = BTreeMap::new();
        for name in &self.names {
            let plain = name.nfkc().collect::<String>().to_lowercase();
            let letters =
                plain.trim_end_matches(['.', ',', ';', ':', '。']).split_whitespace().collect();
            by_letters.entry(letters).or_default().push(quoted(name));
        }
        let mut warnings = Vec::new();
        for alike in by_letters.into_values().filter(|alike| alike.len() > 1).take(12) {
            warnings.push(format!(
                "the labels {} differ only in case or spacing, in a final stop or in the form \
                 of a letter, and are separate classes",
                listed(alike)
            ));
        }
        // A lone "-" or "." is often a real class, as in +/-.
        let looks_missing = |name: &&String| name.len() > 1 && is_missing(name) || *name == "?";
        for name in self.names.iter().filter(looks_missing) {
            warnings.push(format!(
                "the label {} is taken as a class, not as a missing label; {} makes it missing",
                quoted(name),
                wording.of(Remedy::MissingLabel(name.clone()))
            ));
        }
        warnings
    }

    /// Fails if the labels look like measurements or identifiers. Labels that the user chose are
    /// refused only if they have fractions.
    pub fn check_discrete(&self, rows: usize, user_chose: bool, wording: Wording) -> Result<()> {
        if self.names.iter().any(|name| name == UNCOMPUTED) {
            return Err(fault(format!("the labels are {UNCOMPUTED_CAUSE}")));
        }
        let distinct = self.names.len();

        let numeric = self.values.iter().all(Option::is_some);
        let fractional = numeric && self.values.iter().flatten().any(|value| value.fract() != 0.0);
        let mostly_distinct = 2 * distinct > rows;
        let kind = if fractional && (distinct > 20 || mostly_distinct && distinct > 2)
            || numeric && !user_chose && mostly_distinct && distinct > 5
        {
            "looks continuous"
        } else if !user_chose && distinct == rows && rows > 5 {
            "looks like identifiers"
        } else {
            return Ok(());
        };
        Err(fault(format!(
            "the label {kind}: {distinct} different values in {rows} rows; name the column of \
             classes with {}",
            wording.of(Remedy::Label)
        )))
    }
}

impl Variable {
    /// Its entries as labels.
    pub fn to_labels(&self) -> Result<TextColumn> {
        let Content::Numbers { values, .. } = &self.content else {
            return Ok(self.to_text()?.into_iter().collect());
        };
        let mut labels = TextColumn::default();
        // In chunks, so that a long vector is never held as one string for each row.
        for values in values.chunks(1 << 12) {
            let texts = numbers_as_text(values.iter().copied());
            for label in texts.map_err(|error| error.at(self.place()))? {
                labels.push(&label);
            }
        }
        Ok(labels)
    }
}

/// Sorts class names into the order that a data set gives them: numbers by value, and then words.
pub fn sorted_class_names(names: &[String]) -> Vec<String> {
    let order =
        names.iter().collect::<TextColumn>().into_classes(Decimal::Point, &|_| false).of_rows;
    let mut names: Vec<_> = order.into_iter().zip(names.iter().cloned()).collect();
    names.sort();
    names.into_iter().map(|(_, name)| name).collect()
}
