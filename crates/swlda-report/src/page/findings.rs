//! Runs the analyses that the page shows.

use swlda::{
    Audit, Caution, Classical, Data, Error, Evaluation, Folds, Method, Model, Monitor, Settings,
    audit_monitored, cross_validate, statistics,
};

const LISTED_WORDS: usize = 10;

/// What a report is about.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Subject<'a> {
    /// The page's heading.
    pub title: &'a str,
    /// The labelled rows.
    pub data: &'a Data<'a>,
    /// The model that was fitted to those rows.
    pub model: &'a Model,
    /// The number by which each row is shown. By default the rows are counted from 1.
    pub row_numbers: Option<&'a [usize]>,
    /// Each row's file, where the rows are images.
    pub files: Option<&'a [String]>,
    /// Each row's name, where the table has an identifier.
    pub row_names: Option<&'a [String]>,
    /// What readers should know about the data.
    pub notes: Vec<String>,
}

impl<'a> Subject<'a> {
    /// A subject that has no row numbers, files, names or notes yet.
    pub fn new(title: &'a str, data: &'a Data<'a>, model: &'a Model) -> Self {
        Self {
            title,
            data,
            model,
            row_numbers: None,
            files: None,
            row_names: None,
            notes: Vec::new(),
        }
    }
}

/// The results of every analysis on the page.
pub(crate) struct Findings<'a> {
    /// Each row's text, and the words that mark each class, if the data has text.
    pub texts: Option<&'a [String]>,
    pub words: Option<Vec<Vec<String>>>,
    pub audit: Audit,
    /// Whether the audit or the fit found a clear signal.
    pub separates: bool,
    /// The classical statistics, if the data has them. Weighted rows do not.
    pub statistics: Option<Classical>,
    /// The cross-validation of each method with the model's own first, or why there is none.
    pub evaluations: Result<Vec<Evaluation>, String>,
    /// The number of rows that have a copy, exact or near, in another fold.
    pub straddling_copies: usize,
    /// The caution that unskewing would gain.
    pub skew: Option<Caution>,
}

impl<'a> Findings<'a> {
    /// The subject has features for its text. The `given` data still has the text, for the folds.
    pub fn new(
        Subject { data, model, .. }: &Subject,
        given: &'a Data,
        settings: &Settings,
        folds: Result<Folds, Error>,
        monitor: Monitor,
    ) -> Result<Self, Error> {
        let audit = audit_monitored(data, settings.fill_missing, monitor)?;
        let fit_separates =
            model.training().adaptation.as_ref().is_some_and(|found| found.separates);
        let separates = audit.separates || fit_separates;
        // Tests on the directions of a text would say nothing that a reader could use.
        let statistics = given
            .texts()
            .is_none()
            .then(|| statistics(data, settings.fill_missing, monitor).ok())
            .flatten();
        let straddling_copies = folds.as_ref().map_or(0, |folds| folds.straddling_copies(data));
        let evaluations = match folds {
            Ok(folds) => compare_methods(given, settings, &folds, monitor),
            Err(error) => Err(error.to_string()),
        };
        // The errors above are only shown on the page, but a cancellation must stop it.
        monitor.check()?;
        let words = swlda::internal::telling_words(given, LISTED_WORDS);
        Ok(Self {
            texts: given.texts(),
            skew: Caution::of_skew(given, settings, monitor),
            words,
            audit,
            separates,
            statistics,
            evaluations,
            straddling_copies,
        })
    }

    /// The cross-validation of the model's own method.
    pub fn own(&self) -> Option<&Evaluation> {
        self.evaluations.as_ref().ok()?.first()
    }
}

/// Cross-validates every method. One that fails on this data is left out, unless it is the model's
/// `own`.
fn compare_methods(
    data: &Data,
    own: &Settings,
    folds: &Folds,
    monitor: Monitor,
) -> Result<Vec<Evaluation>, String> {
    let mut compared = vec![own.clone()];
    for method in Method::every().filter(|&method| method != own.method) {
        let mut settings = own.clone();
        settings.method = method;
        compared.push(settings);
    }
    loop {
        let error = match cross_validate(data, &compared, folds, monitor) {
            Ok(evaluations) => return Ok(evaluations),
            Err(error) => error,
        };
        match error.place {
            Some((failed, _)) if failed != own.method && error.cause != Error::Cancelled => {
                compared.retain(|settings| settings.method != failed);
            }
            _ => return Err(error.to_string()),
        }
    }
}
