//! Runs the analyses that the page shows.

use swlda::{
    Audit, Classical, Data, Error, Evaluation, Folds, Method, Model, Monitor, Settings,
    audit_monitored, cross_validate, statistics,
};

/// What a report is about.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Subject<'a> {
    /// The page's heading.
    pub title: &'a str,
    /// The rows.
    pub data: &'a Data<'a>,
    /// Fitted to those rows.
    pub model: &'a Model,
    /// How each row is numbered; by default from 1.
    pub row_numbers: Option<&'a [usize]>,
    /// Each row's file.
    pub files: Option<&'a [String]>,
    /// What readers should know about the data.
    pub notes: Vec<String>,
}

impl<'a> Subject<'a> {
    /// With no numbers, files or notes.
    pub fn new(title: &'a str, data: &'a Data<'a>, model: &'a Model) -> Self {
        Self { title, data, model, row_numbers: None, files: None, notes: Vec::new() }
    }
}

pub(crate) struct Findings {
    pub audit: Audit,
    /// Whether the audit or the fit found a clear signal.
    pub separates: bool,
    /// `None` for weighted rows.
    pub statistics: Option<Classical>,
    /// The model's own method first; or why there are none.
    pub evaluations: std::result::Result<Vec<Evaluation>, String>,
    pub straddling_copies: usize,
}

impl Findings {
    pub fn new(
        Subject { data, model, .. }: &Subject,
        settings: &Settings,
        folds: std::result::Result<Folds, Error>,
        monitor: Monitor,
    ) -> std::result::Result<Self, Error> {
        let audit = audit_monitored(data, settings.fill_missing, monitor)?;
        let findings = Self {
            separates: audit.separates
                || model.training().adaptation.as_ref().is_some_and(|found| found.separates),
            audit,
            statistics: statistics(data, settings.fill_missing, monitor).ok(),
            straddling_copies: folds.as_ref().map_or(0, |folds| folds.straddling_copies(data)),
            evaluations: folds
                .map_err(|error| error.to_string())
                .and_then(|folds| compare_methods(data, settings, &folds, monitor)),
        };
        monitor.check()?;
        Ok(findings)
    }

    pub fn own(&self) -> Option<&Evaluation> {
        self.evaluations.as_ref().ok()?.first()
    }
}

/// Methods that fail on this data are left out, but for the model's own.
fn compare_methods(
    data: &Data,
    own: &Settings,
    folds: &Folds,
    monitor: Monitor,
) -> std::result::Result<Vec<Evaluation>, String> {
    let with_method = |method| {
        let mut settings = own.clone();
        settings.method = method;
        settings
    };
    let mut settings: Vec<Settings> = [own.method]
        .into_iter()
        .chain(Method::every().filter(|&method| method != own.method))
        .map(with_method)
        .collect();
    loop {
        match cross_validate(data, &settings, folds, monitor) {
            Err(error) => match error
                .place
                .filter(|place| place.0 != own.method && error.cause != Error::Cancelled)
            {
                Some((failed, _)) => settings.retain(|settings| settings.method != failed),
                None => return Err(error.to_string()),
            },
            Ok(evaluations) => return Ok(evaluations),
        }
    }
}
