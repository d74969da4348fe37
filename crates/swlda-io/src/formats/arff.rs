//! Weka's ARFF, dense or sparse, as records.

use crate::bytes::decode::Decoded;
use crate::content::declared::{Field, Role, Type};
use crate::content::number::trimmed;
use crate::content::record::{Record, Records};
use crate::error::{Result, damaged, fault, quoted, unreadable};
use crate::options::ReadOptions;
use crate::remedy::Wording;
use std::collections::HashSet;
use std::io::{BufRead, BufReader, Read};

const BLANKS: [char; 2] = [' ', '\t'];

pub(crate) fn is_arff(head: &str, name: &str) -> bool {
    let first = head.lines().map(trimmed).find(|line| !line.is_empty() && !line.starts_with('%'));
    first.is_some_and(|line| line.to_lowercase().starts_with("@relation"))
        || name.ends_with(".arff")
}

/// An ARFF file whose header has been read.
pub(crate) struct Arff<'a> {
    text: BufReader<Decoded<Box<dyn Read + Send + 'a>>>,
    line: String,
    lines_read: usize,
    wording: Wording,
    fields: Vec<Field>,
    /// What each attribute is where a sparse row omits it.
    defaults: Vec<String>,
    /// The values that each attribute allows, if it is nominal.
    allowed: Vec<Option<HashSet<String>>>,
}

impl<'a> Arff<'a> {
    pub fn new(reader: Box<dyn Read + Send + 'a>, options: &ReadOptions) -> Result<Self> {
        let mut file = Self {
            text: BufReader::new(Decoded::new(reader, options)?),
            line: String::new(),
            lines_read: 0,
            wording: options.wording,
            fields: Vec::new(),
            defaults: Vec::new(),
            allowed: Vec::new(),
        };
        file.read_header().map_err(|error| error.at(format!("line {}", file.lines_read)))?;
        Ok(file)
    }

    /// Moves to the next line that is neither empty nor a comment. Returns false at the end.
    fn advance(&mut self) -> Result<bool> {
        loop {
            self.line.clear();
            self.lines_read += 1;
            if self.text.read_line(&mut self.line).map_err(unreadable)? == 0 {
                return Ok(false);
            }
            if trimmed(&self.line).chars().next().is_some_and(|first| first != '%') {
                return Ok(true);
            }
        }
    }

    fn read_header(&mut self) -> Result<()> {
        while self.advance()? {
            let line = std::mem::take(&mut self.line);
            let mut rest = trimmed(&line);
            match take_word(&mut rest, &BLANKS)?.to_lowercase().as_str() {
                // KEEL's variant of the format also lists the inputs and the output.
                "@relation" | "@inputs" | "@input" => (),
                "@outputs" | "@output" => {
                    for field in self.fields.iter_mut().filter(|field| field.name == rest.trim()) {
                        field.role = Some(Role::Label);
                    }
                }
                "@data" if !self.fields.is_empty() => return Ok(()),
                "@attribute" => self.add_attribute(rest)?,
                _ => {
                    return Err(fault(
                        "an ARFF header has only @relation, @attribute and then @data",
                    ));
                }
            }
        }
        Err(damaged("it has no @data"))
    }

    fn add_attribute(&mut self, mut rest: &str) -> Result<()> {
        let name = take_word(&mut rest, &[' ', '\t', '{'])?;
        let levels = rest.trim_start().strip_prefix('{').map(levels_in).transpose()?;
        let kind = rest.trim().to_lowercase();
        let holds = match &levels {
            Some(levels) => Type::of_levels(levels.clone()),
            None if kind.starts_with("string") => Type::Text,
            None if kind.starts_with("date") => Type::Keys,
            None if kind.starts_with("relational") => {
                return Err(fault("relational attributes are not read; flatten them first"));
            }
            None => Type::Numbers,
        };
        let first_level = levels.as_ref().and_then(|levels| levels.first().cloned());
        self.defaults
            .push(first_level.unwrap_or_else(|| if holds == Type::Text { "" } else { "0" }.into()));
        self.allowed.push(levels.map(HashSet::from_iter).filter(|levels| !levels.is_empty()));
        self.fields.push(Field::new(name, holds));
        Ok(())
    }

    /// Splits the current line, which is dense or has the sparse form `{index value, ...}`. Either
    /// may end in a weight in braces.
    fn read_row(&self, record: &mut Record) -> Result<()> {
        let mut rest = trimmed(&self.line);
        let values = match rest.strip_prefix('{') {
            Some(pairs) => {
                rest = pairs;
                self.sparse_values(&mut rest)?
            }
            None => dense_values(&mut rest)?,
        };
        record.weight = weight_in(rest)?;
        if values.len() != self.fields.len() {
            let (count, declared) = (values.len(), self.fields.len());
            return Err(fault(format!("it has {count} values, but {declared} are declared")));
        }
        record.cells.clear();
        for (at, value) in values.iter().enumerate() {
            let Some(levels) = self.allowed[at].as_ref().filter(|_| !value.is_empty()) else {
                record.cells.push(value);
                continue;
            };
            let Some(level) = levels.get(value).or_else(|| level_of_value(levels, value)) else {
                let (value, name) = (quoted(value), quoted(&self.fields[at].name));
                return Err(fault(format!("{value} is not a declared level of {name}")));
            };
            record.cells.push(level);
        }
        Ok(())
    }

    fn sparse_values(&self, rest: &mut &str) -> Result<Vec<String>> {
        let mut values = self.defaults.clone();
        loop {
            *rest = rest.trim_start_matches([' ', '\t', ',']);
            if let Some(after) = rest.strip_prefix('}') {
                *rest = after;
                return Ok(values);
            }
            let index = take_word(rest, &BLANKS)?;
            let Some(value) = index.parse().ok().and_then(|index: usize| values.get_mut(index))
            else {
                return Err(fault(format!("{} is not the number of an attribute", quoted(&index))));
            };
            *value = take_value(rest, &[',', '}'])?;
        }
    }
}

/// The only one of the `levels` that is the same number, as `1` is for `1.0`.
fn level_of_value<'l>(levels: &'l HashSet<String>, value: &str) -> Option<&'l String> {
    let number: f64 = value.parse().ok()?;
    let mut same = levels.iter().filter(|level| level.parse() == Ok(number));
    same.next().filter(|_| same.next().is_none())
}

/// The levels of a nominal attribute, from the text after its opening brace.
fn levels_in(mut rest: &str) -> Result<Vec<String>> {
    let ends: &[char] = if rest.contains(',') { &[',', '}'] } else { &[' ', '\t', '}'] };
    let mut levels = Vec::new();
    loop {
        rest = rest.trim_start_matches([' ', '\t', ',']);
        if rest.is_empty() || rest.starts_with('}') {
            return Ok(levels);
        }
        levels.push(take_word(&mut rest, ends)?);
    }
}

fn dense_values(rest: &mut &str) -> Result<Vec<String>> {
    let ends: &[char] = if rest.contains(',') { &[',', '%'] } else { &[' ', '\t', '%'] };
    // A weight may follow the last value without a comma.
    let (mut own, weight) = match rest.rfind(" {") {
        Some(at) if matches!(weight_in(&rest[at..]), Ok(Some(_))) && rest.ends_with('}') => {
            rest.split_at(at)
        }
        _ => (*rest, ""),
    };
    let values = separated_values(&mut own, ends)?;
    *rest = if own.is_empty() { weight } else { own };
    Ok(values)
}

fn separated_values(rest: &mut &str, ends: &[char]) -> Result<Vec<String>> {
    let mut values = Vec::new();
    while !rest.is_empty() && !rest.starts_with(['%', '{']) {
        values.push(take_value(rest, ends)?);
        *rest = rest.trim_start();
        *rest = rest.strip_prefix(',').unwrap_or(rest).trim_start();
    }
    Ok(values)
}

/// The weight in what follows a row's values, if there is one.
fn weight_in(rest: &str) -> Result<Option<f64>> {
    let Some(braced) = rest.trim_start_matches([' ', '\t', ',']).strip_prefix('{') else {
        return Ok(None);
    };
    let weight = braced.split_once('}').and_then(|(weight, _)| weight.trim().parse().ok());
    weight.map(Some).ok_or_else(|| fault("the row's weight, in braces, is not a number"))
}

/// As [`take_word`], but a question mark without quotation marks is missing, and so empty.
fn take_value(rest: &mut &str, ends: &[char]) -> Result<String> {
    let is_bare = rest.trim_start().starts_with('?');
    Ok(Some(take_word(rest, ends)?).filter(|word| !is_bare || word != "?").unwrap_or_default())
}

/// Takes a quoted text, or all up to one of `ends`, off the front.
fn take_word(rest: &mut &str, ends: &[char]) -> Result<String> {
    let text = rest.trim_start();
    let Some(quote) = text.chars().next().filter(|first| matches!(first, '\'' | '"')) else {
        let (word, after) = text.split_at(text.find(ends).unwrap_or(text.len()));
        *rest = after;
        return Ok(word.trim_end().into());
    };
    let mut letters = text[1..].chars();
    let mut word = String::new();
    while let Some(letter) = letters.next() {
        match letter {
            '\\' => word.extend(letters.next().map(|escaped| match escaped {
                'n' => '\n',
                'r' => '\r',
                't' => '\t',
                other => other,
            })),
            _ if letter == quote => {
                *rest = letters.as_str();
                return Ok(word);
            }
            _ => word.push(letter),
        }
    }
    Err(fault("a quotation mark is not closed"))
}

impl Records for Arff<'_> {
    fn fields(&self) -> Option<&[Field]> {
        Some(&self.fields)
    }

    fn notes(&self) -> Vec<String> {
        Vec::from_iter(self.text.get_ref().guess.note(self.wording))
    }

    fn is_text(&self) -> bool {
        true
    }

    fn next(&mut self, record: &mut Record) -> Result<bool> {
        if !self.advance()? {
            return Ok(false);
        }
        record.line = self.lines_read;
        self.read_row(record).map_err(|error| error.at(format!("line {}", self.lines_read)))?;
        Ok(true)
    }
}
