//! Orange's tables: delimited text whose header gives each column's type and role, either in three
//! lines or in prefixes such as `cD#`.

use crate::content::declared::{Field, Role, Type};
use crate::content::record::{Record, Records};
use crate::error::{Result, fault};
use crate::formats::delimited::Delimited;
use crate::trace::Dialect;

/// What Orange takes for a missing value, except in a column of strings.
const MISSING: [&str; 5] = ["?", ".", "~", "nan", "NA"];

pub(crate) struct Orange<'a> {
    text: Delimited<'a>,
    header: Header,
}

pub(crate) struct Header {
    fields: Vec<Field>,
    last_line: usize,
}

impl Header {
    /// The header with which these first records start, if they are Orange's.
    pub fn of(opening: &[Record]) -> Option<Self> {
        Self::in_three_lines(opening).or_else(|| Self::in_prefixes(opening.first()?))
    }

    fn in_three_lines(opening: &[Record]) -> Option<Self> {
        let [names, types, third] = opening else { return None };
        // A third line that is empty is no record.
        let none = Record::default();
        let flags = if third.line == types.line + 1 { third } else { &none };
        let mut fields = Vec::new();

        for (column, name) in names.cells().enumerate().take(names.used_cells()) {
            let kind = types.cell(column);

            let holds = match named_type(kind) {
                Some(holds) => holds,
                None if kind.is_empty() => Type::Unknown,
                None if kind.contains(' ') => Type::of_levels(listed_levels(kind)),
                None => return None,
            };
            let mut role = None;
            for flag in flags.cell(column).split_whitespace().filter(|flag| !flag.contains('=')) {
                role = Some(named_role(flag)?);
            }
            fields.push(Field { name: name.into(), holds, role });
        }
        let has_plain_column = fields.iter().any(|field| field.role.is_none());
        let has_label = fields.iter().any(|field| field.role == Some(Role::Label));
        let is_spelt_out = types.cells().any(|kind| kind.len() > 1 && named_type(kind).is_some());
        (fields.len() > 1 && (has_label || is_spelt_out) && (has_plain_column || is_spelt_out))
            .then(|| Self { fields, last_line: types.line + 1 })
    }

    fn in_prefixes(names: &Record) -> Option<Self> {
        let mut fields = Vec::new();
        let mut prefixes = Vec::new();
        for cell in names.cells().take(names.used_cells()) {
            let mut field = Field::new(cell, Type::Unknown);
            if let Some((prefix, name)) = cell.split_once('#')
                && (1..=2).contains(&prefix.len())
                && name.contains(char::is_alphabetic)
                && prefix.matches(char::is_uppercase).count() < 2
                && prefix.matches(char::is_lowercase).count() < 2
                && prefix.chars().all(|letter| "CDSTcmiw".contains(letter))
            {
                field.name = name.into();
                prefixes.push(prefix);
                for letter in prefix.chars() {
                    let word = letter.to_ascii_lowercase().to_string();
                    if letter.is_ascii_uppercase() {
                        field.holds = named_type(&word)?;
                    } else {
                        field.role = named_role(&word);
                    }
                }
            }
            fields.push(field);
        }
        // One letter, as in `c#skill`, may start an ordinary name.
        let is_clear = prefixes.iter().any(|prefix| prefix.len() == 2)
            || prefixes.len() > 1 && prefixes.contains(&"c")
            || prefixes.len() == fields.len();
        is_clear.then_some(Self { fields, last_line: names.line })
    }
}

fn named_type(word: &str) -> Option<Type> {
    Some(match word {
        "continuous" | "numeric" | "c" => Type::Numbers,
        "discrete" | "categorical" | "d" => Type::Levels(Vec::new()),
        "string" | "text" | "s" => Type::Text,
        "time" | "t" => Type::Keys,
        _ => return None,
    })
}

fn named_role(word: &str) -> Option<Role> {
    Some(match word {
        "class" | "c" => Role::Label,
        "meta" | "m" | "ignore" | "i" => Role::Aside,
        "weight" | "w" => Role::Weight,
        _ => return None,
    })
}

/// Levels with spaces between them. A space within a level has a backslash before it.
fn listed_levels(text: &str) -> Vec<String> {
    text.replace("\\ ", "\0").split_whitespace().map(|level| level.replace('\0', " ")).collect()
}

impl<'a> Orange<'a> {
    pub fn new(text: Delimited<'a>, header: Header) -> Self {
        Self { text, header }
    }
}

impl Records for Orange<'_> {
    fn fields(&self) -> Option<&[Field]> {
        Some(&self.header.fields)
    }

    fn notes(&self) -> Vec<String> {
        self.text.notes()
    }

    fn dialect(&self) -> Option<Dialect> {
        self.text.dialect()
    }

    fn next(&mut self, record: &mut Record) -> Result<bool> {
        loop {
            if !self.text.next(record)? {
                return Ok(false);
            }
            if record.line > self.header.last_line {
                break;
            }
        }
        let fields = &self.header.fields;
        if record.used_cells() > fields.len() {
            let cause =
                format!("it has {} cells, but {} are declared", record.used_cells(), fields.len());
            return Err(fault(cause).at(format!("line {}", record.line)));
        }
        let cell = |(column, field): (usize, &Field)| match record.cell(column) {
            mark if field.holds != Type::Text && MISSING.contains(&mark) => "",
            cell => cell,
        };
        record.cells = fields.iter().enumerate().map(cell).collect();
        Ok(true)
    }
}
