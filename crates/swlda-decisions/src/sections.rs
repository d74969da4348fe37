//! Splits the file's text into records. Batches that were joined end to end each have a header, and
//! may differ in their delimiters. Text in which an answer could be overlooked is refused.

use crate::error::Result;
use crate::roster::Content;
use swlda_cells::trimmed;

const DELIMITERS: [char; 4] = [',', ';', '\t', '|'];
/// It is put after the text, where an open quotation mark swallows it.
const END: &str = "\u{1}";

/// A record's line in the file, and its cells.
pub(crate) type Record = (u64, Vec<String>);

/// A header, and the lines below it.
pub(crate) struct Section {
    pub delimiter: char,
    pub first_line: u64,
    pub text: String,
}

pub(crate) fn sections(text: &str) -> Result<Vec<Section>> {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let mut sections: Vec<Section> = Vec::new();
    for (first_line, line) in (1..).zip(text.split_inclusive('\n')) {
        let delimiter = DELIMITERS.into_iter().find(|&delimiter| is_header(line, delimiter));
        sections.extend(delimiter.map(|delimiter| Section {
            delimiter,
            first_line,
            text: String::new(),
        }));
        match sections.last_mut() {
            Some(section) => section.text += line,
            None if trimmed(line).trim_matches(DELIMITERS).is_empty()
                || line.starts_with("sep=") => {}
            None => break,
        }
    }
    if sections.is_empty() {
        return Err(
            "it is not a decisions file, whose first line names a column \"decision\" and a \
                    column \"row\" or \"id\""
                .into(),
        );
    }
    Ok(sections)
}

fn is_header(line: &str, delimiter: char) -> bool {
    let has = |name: &str| {
        line.split(delimiter).any(|cell| trimmed(cell).trim_matches('"').eq_ignore_ascii_case(name))
    };
    has("decision") && (has("row") || has("id"))
}

/// The records of a section, of which the first is its header.
pub(crate) fn split(text: &str, delimiter: char, first_line: u64) -> Result<Vec<Record>> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter as u8).has_headers(false).flexible(true);
    let mut records: Vec<Record> = Vec::new();
    for record in builder.from_reader(format!("{text}\n{END}").as_bytes()).records() {
        let record = record.map_err(|error| error.to_string())?;
        let line = first_line + record.position().map_or(1, csv::Position::line) - 1;
        // A header that follows a line without its ending takes that line's cells too.
        let contents = record.iter().filter(|cell| Content::parse(trimmed(cell)).is_some()).count();
        let is_joined = if records.is_empty() {
            record[0].parse::<u64>().is_ok() || contents > 0
        } else {
            contents > 1
        };
        if is_joined {
            return Err(format!("line {line}: two lines seem to have run together"));
        }
        // A comma within a cell may have split a line that has another delimiter.
        let marks = record[0].matches(DELIMITERS).count();
        if marks > 0 && record.len() == 1
            || marks > 3 && record.len() < records.first().map_or(0, |header| header.1.len())
        {
            return Err(format!(
                "line {line}: its cells are not separated as those of its header are"
            ));
        }
        records.push((line, record.iter().map(String::from).collect()));
    }
    match records.pop() {
        Some((line, cells)) if cells != [END] => {
            Err(format!("line {line}: a quotation mark is not closed"))
        }
        _ => Ok(records),
    }
}
