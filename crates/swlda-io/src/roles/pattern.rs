//! Labels and groups that are parts of a name, such as an image's or a sample's.

use crate::error::{Result, fault};
use crate::options::ReadOptions;
use crate::remedy::Remedy;
use regex::{Captures, Regex};

pub(crate) struct Pattern {
    regex: Regex,
    /// The capture group that holds the label, where 0 is the whole match. It is `None` if the only
    /// one holds the rows' group.
    label: Option<usize>,
    /// The capture group that is named as the rows' group.
    group: Option<usize>,
}

impl Pattern {
    /// The pattern that the options give, if any.
    pub fn new(options: &ReadOptions) -> Result<Option<Self>> {
        let Some(text) = &options.label_pattern else { return Ok(None) };
        let regex = Regex::new(text).map_err(|error| {
            fault(format!("{}: {error}", options.wording.of(Remedy::LabelPattern)))
        })?;
        let named = |wanted: &str| regex.capture_names().position(|name| name == Some(wanted));
        let group = options.group.as_deref().and_then(named);
        let first = (1..regex.captures_len()).find(|&number| Some(number) != group);
        let label = named("label").or(first).or((regex.captures_len() == 1).then_some(0));
        Ok(Some(Self { regex, label, group }))
    }

    pub fn gives_label(&self) -> bool {
        self.label.is_some()
    }

    pub fn gives_group(&self) -> bool {
        self.group.is_some()
    }

    /// Matches the last part of a path, or else all of it.
    fn captures<'a>(&self, name: &'a str) -> Option<Captures<'a>> {
        let last = name.rsplit('/').next().unwrap_or(name);
        self.regex.captures(last).or_else(|| self.regex.captures(name))
    }

    pub fn matches(&self, name: &str) -> bool {
        self.captures(name).is_some()
    }

    pub fn label<'a>(&self, name: &'a str) -> Option<&'a str> {
        let found = self.captures(name)?;
        Some(found.get(self.label?).or(found.get(0))?.as_str())
    }

    pub fn group<'a>(&self, name: &'a str) -> Option<&'a str> {
        Some(self.captures(name)?.get(self.group?)?.as_str())
    }
}
