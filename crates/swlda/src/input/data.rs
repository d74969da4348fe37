//! Labelled rows, as every fit and analysis takes them.

use crate::input::columns::{Category, Columns};
use crate::input::names::{check_distinct, name_or_number};
use crate::input::texts::Texts;
use faer::MatRef;
use std::collections::BTreeMap;
use std::fmt::Display;
use std::sync::Arc;
use swlda_core::{Error, Rows};
use swlda_review::{Answer, Decision};

/// Views a slice that holds one row after another as a matrix of `width` columns.
///
/// # Errors
/// If the values do not make whole rows.
pub fn matrix(values: &[f64], width: usize) -> Result<MatRef<'_, f64>, Error> {
    if width == 0 || !values.len().is_multiple_of(width) {
        return Err(Error::Invalid(format!("{} values do not make rows of {width}", values.len())));
    }
    Ok(MatRef::from_row_major_slice(values, values.len() / width, width))
}

/// Labelled rows. The features are borrowed; rows that are contiguous in memory are the fastest.
#[derive(Debug, Clone)]
pub struct Data<'a> {
    pub(crate) features: Rows<'a>,
    pub(crate) classes: Vec<usize>,
    class_names: Vec<String>,
    groups: Option<Vec<usize>>,
    pub(crate) feature_names: Option<Vec<String>>,
    pub(crate) columns: Columns,
    pub(crate) weights: Option<Vec<f64>>,
    pub(crate) reviewed: Option<Reviewed>,
    pub(crate) texts: Option<Arc<Texts>>,
}

/// What a reviewer said of the rows.
#[derive(Debug, Clone)]
pub(crate) struct Reviewed {
    /// Each row's class before the review.
    pub given: Vec<usize>,
    pub answers: Vec<Option<Answer>>,
}

impl<'a> Data<'a> {
    /// Rows with one label each. Classes are ordered as the labels sort, and named as they print.
    ///
    /// # Errors
    /// If the numbers of rows and labels differ.
    pub fn new<L: Ord + Display>(features: MatRef<'a, f64>, labels: &[L]) -> Result<Self, Error> {
        let (classes, distinct) = numbered(labels);
        Self::from_classes(features, classes, distinct.iter().map(ToString::to_string).collect())
    }

    /// Rows whose labels are already numbered: each of `classes` is an index into `class_names`.
    ///
    /// # Errors
    /// If the numbers of rows and classes differ, a class has no name, or two share one.
    pub fn from_classes(
        features: MatRef<'a, f64>,
        classes: Vec<usize>,
        class_names: Vec<String>,
    ) -> Result<Self, Error> {
        Self::from_rows(features.into(), classes, class_names)
    }

    /// As [`from_classes`](Self::from_classes), but the features may also be 32-bit or sparse. They
    /// are not copied.
    ///
    /// # Errors
    /// As that function.
    pub fn from_rows(
        features: Rows<'a>,
        classes: Vec<usize>,
        class_names: Vec<String>,
    ) -> Result<Self, Error> {
        Error::check_length("labels", classes.len(), features.count())?;
        if let Some(row) = classes.iter().position(|&class| class >= class_names.len()) {
            return Err(Error::Invalid(format!("the class of row {} has no name", row + 1)));
        }
        check_distinct("classes", &class_names)?;
        Ok(Self {
            features,
            classes,
            class_names,
            groups: None,
            feature_names: None,
            columns: Columns::default(),
            weights: None,
            reviewed: None,
            texts: None,
        })
    }

    /// Names the columns. The model keeps the names.
    ///
    /// # Errors
    /// Unless each column has a name of its own.
    pub fn with_feature_names(self, names: Vec<String>) -> Result<Self, Error> {
        Error::check_length("feature names", names.len(), self.features.width())?;
        check_distinct("features", &names)?;
        Ok(Self { feature_names: Some(names), ..self })
    }

    /// Records that the last features are the indicators of these categories, so that the model can
    /// encode new tables. [`Frame::encode`](crate::Frame::encode) does this for you.
    ///
    /// # Errors
    /// If there are more indicators than features.
    pub fn with_categories(mut self, categories: Vec<Category>) -> Result<Self, Error> {
        self.columns.categories = categories;
        self.with_checked_columns()
    }

    /// Adds free text, as each column's name and cells. The other features may be a matrix of no
    /// columns. [`Frame::encode_with_text`](crate::Frame::encode_with_text) does this for you.
    ///
    /// A fit makes features of the text, after the others, and its model keeps the
    /// [way to make them](crate::Model::text). Each fold learns that from its training rows alone.
    ///
    /// # Errors
    /// Unless each column has a cell for each row.
    pub fn with_text(self, columns: &[(String, Vec<String>)]) -> Result<Self, Error> {
        Ok(Self { texts: Texts::new(columns, self.classes.len())?.map(Arc::new), ..self })
    }

    /// Each row's text, in which line breaks join the columns.
    pub fn texts(&self) -> Option<&[String]> {
        self.texts.as_ref().map(|texts| &texts.rows[..])
    }

    /// Records which columns of the source table were taken as features of numbers. The model can
    /// then find them in a table that has no names.
    ///
    /// # Errors
    /// If more columns are marked than there are features.
    pub fn with_feature_columns(mut self, is_feature: Vec<bool>) -> Result<Self, Error> {
        self.columns.numeric = Some(is_feature);
        self.with_checked_columns()
    }

    /// Records that the features are the pixels of images of this size, row by row.
    ///
    /// # Errors
    /// If the numbers of pixels and features differ.
    pub fn with_image_size(mut self, width: u32, height: u32) -> Result<Self, Error> {
        self.columns.image_size = Some((width, height));
        self.with_checked_columns()
    }

    fn with_checked_columns(self) -> Result<Self, Error> {
        self.columns.check(self.features.width())?;
        Ok(self)
    }

    /// Weights the rows. Only ratios matter, and weight 0 removes a row. For `lda`, whole numbers
    /// act as repeated rows.
    ///
    /// # Errors
    /// Unless each row has a finite, non-negative weight, and some are positive.
    pub fn with_weights(self, weights: Vec<f64>) -> Result<Self, Error> {
        Error::check_length("weights", weights.len(), self.classes.len())?;
        if let Some(row) = weights.iter().position(|weight| !(0.0..f64::INFINITY).contains(weight))
        {
            return Err(Error::BadWeight { row, value: weights[row] });
        }
        if !weights.is_empty() && weights.iter().all(|&weight| weight == 0.0) {
            return Err(Error::ZeroWeights);
        }
        Ok(Self { weights: Some(weights), ..self })
    }

    /// Puts the rows in groups, such as subjects or replicates. Wherever a fit or an audit holds a
    /// row out, it holds out its whole group. The copies of a row are held out together too,
    /// except in a very tall table, or where rows are bound to coincide by chance.
    ///
    /// # Errors
    /// Unless there is one group for each row.
    pub fn with_groups<G: Ord>(self, groups: &[G]) -> Result<Self, Error> {
        Error::check_length("groups", groups.len(), self.classes.len())?;
        Ok(Self { groups: Some(numbered(groups).0), ..self })
    }

    /// Applies a reviewer's answers: labels are corrected, and dropped rows get weight 0. Call it
    /// after [`with_weights`](Self::with_weights).
    ///
    /// A fit then trusts the checked rows, and weighs the others as a [`review`](crate::review) of
    /// its own training rows would. So in cross-validation, no test row shapes the weights. An
    /// audit doubts no checked label.
    ///
    /// # Errors
    /// If a decision names no row or class of the data, or every row is dropped.
    pub fn with_decisions(mut self, decisions: &[Decision]) -> Result<Self, Error> {
        let rows = self.classes.len();
        Decision::check(decisions, rows, self.class_names.len())?;
        let given = self.classes.clone();
        let mut reviewed =
            self.reviewed.take().unwrap_or(Reviewed { given, answers: vec![None; rows] });
        for decision in Decision::latest(decisions) {
            reviewed.answers[decision.row] = Some(decision.answer);
            match decision.answer {
                Answer::Class(class) => self.classes[decision.row] = class,
                Answer::Drop => {
                    self.weights.get_or_insert_with(|| vec![1.0; rows])[decision.row] = 0.0
                }
                _ => {}
            }
        }
        if rows > 0 && self.counted_rows().next().is_none() {
            return Err(Error::NoRows);
        }
        Ok(Self { reviewed: Some(reviewed), ..self })
    }

    /// Whether a reviewer has settled a row's class.
    pub(crate) fn is_checked(&self, row: usize) -> bool {
        let answer = self.reviewed.as_ref().and_then(|reviewed| reviewed.answers[row]);
        matches!(answer, Some(Answer::Class(_)))
    }

    /// Each row's group, numbered from 0.
    pub fn groups(&self) -> Option<&[usize]> {
        self.groups.as_deref()
    }

    /// The features as rows × features, however they are stored.
    pub fn rows(&self) -> Rows<'a> {
        self.features
    }

    /// The features as a matrix of rows × features.
    ///
    /// # Panics
    /// If the data was made [`from_rows`](Self::from_rows) that are not dense and 64-bit.
    pub fn features(&self) -> MatRef<'a, f64> {
        match self.features {
            Rows::Double(matrix) => matrix,
            _ => panic!("these features are not a 64-bit matrix; use `Data::rows`"),
        }
    }

    /// A feature's name, or its number counted from 1.
    pub fn feature_name(&self, feature: usize) -> String {
        name_or_number(self.feature_names.as_deref(), feature)
    }

    /// Each row's class, as an index into [`class_names`](Self::class_names).
    pub fn classes(&self) -> &[usize] {
        &self.classes
    }

    /// The classes' names, in order.
    pub fn class_names(&self) -> &[String] {
        &self.class_names
    }

    /// Whether a row counts: its weight is not 0.
    pub(crate) fn counts(&self, row: usize) -> bool {
        self.weights.as_ref().is_none_or(|weights| weights[row] > 0.0)
    }

    /// The rows that count, in order.
    pub(crate) fn counted_rows(&self) -> impl Iterator<Item = usize> {
        (0..self.classes.len()).filter(|&row| self.counts(row))
    }

    pub(crate) fn weight(&self, row: usize) -> f64 {
        self.weights.as_ref().map_or(1.0, |weights| weights[row])
    }
}

/// Gives each label's rank among the distinct labels, and the distinct labels in order.
fn numbered<L: Ord>(labels: &[L]) -> (Vec<usize>, Vec<&L>) {
    // Numbering by first appearance, and then renumbering, needs only one search for each row.
    let mut appearances = BTreeMap::new();
    let mut classes = Vec::with_capacity(labels.len());
    for label in labels {
        let next = appearances.len();
        classes.push(*appearances.entry(label).or_insert(next));
    }
    let mut ranks = vec![0; appearances.len()];
    for (rank, &appearance) in appearances.values().enumerate() {
        ranks[appearance] = rank;
    }
    for class in &mut classes {
        *class = ranks[*class];
    }
    (classes, appearances.into_keys().collect())
}
