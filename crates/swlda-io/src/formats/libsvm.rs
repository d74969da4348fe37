//! LIBSVM's lines of a label and `index:value` pairs.

use crate::bytes::decode::Decoded;
use crate::content::variable::{Budget, Variable};
use crate::error::{Result, fault, quoted, unreadable};
use crate::options::ReadOptions;
use std::io::{BufRead, BufReader, Read};

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split('#')
        .next()
        .unwrap_or_default()
        .split_whitespace()
        .filter(|word| !word.starts_with("qid:"))
}

fn pair(word: &str) -> Option<(u32, f64)> {
    let (index, value) = word.split_once(':')?;
    index.parse().ok().zip(value.parse().ok())
}

pub(crate) fn is_libsvm(head: &str) -> bool {
    // The head may end inside a pair.
    let whole =
        head.rsplit_once([' ', '\n', '\r']).map_or(head, |parts| parts.0).replace('\r', "\n");
    let mut later_words = whole.lines().flat_map(|line| words(line).skip(1)).peekable();
    later_words.peek().is_some()
        && later_words.take(4).all(|word| pair(word).is_some())
        && !whole
            .lines()
            .filter_map(|line| words(line).next())
            .any(|first| first.contains([',', ';', '|']))
}

/// The features and labels. Where indices count from 0 they are also the features' names, so that a
/// model reads its next file alike.
pub(crate) fn libsvm_variables(
    reader: impl Read,
    options: &ReadOptions,
) -> Result<(Vec<Variable>, Option<Vec<String>>)> {
    let (mut labels, mut entries) = (Vec::new(), Vec::new());
    for (line, number) in
        BufReader::new(Decoded::new(reader, options.encoding.as_deref())?).lines().zip(1..)
    {
        let line = line.map_err(unreadable)?;
        let mut words = words(&line).peekable();
        if words.peek().is_none() {
            continue;
        }
        labels.push(words.next_if(|word| !word.contains(':')).unwrap_or_default().to_string());
        let first = entries.len();
        for word in words {
            let (index, value) = pair(word).ok_or_else(|| {
                fault(format!("{} is not an index:value pair", quoted(word)))
                    .at(format!("line {number}"))
            })?;
            entries.push((labels.len() - 1, index as usize, value));
        }
        entries[first..].sort_by_key(|entry| entry.1);
        if !entries[first..].is_sorted_by(|a, b| a.1 < b.1) {
            return Err(fault("an index is repeated").at(format!("line {number}")));
        }
    }
    let expected = options.expected.as_ref();
    let from_zero = entries.iter().any(|entry| entry.1 == 0)
        || expected
            .and_then(|expected| expected.feature_names.as_ref()?.first())
            .is_some_and(|name| name == "0");
    let origin = usize::from(!from_zero);
    let width = entries
        .iter()
        .map(|entry| entry.1 + 1 - origin)
        .chain(expected.map(|expected| expected.width))
        .max()
        .unwrap_or(0);
    let features = Budget::new(options).densified(
        "X",
        [labels.len(), width],
        &mut entries.iter().map(|&(row, index, value)| Some((row, index - origin, value))),
    )?;
    features.numbers()?;
    Ok((
        vec![features, Variable::text("label", labels)],
        from_zero.then(|| (0..width).map(|index| index.to_string()).collect()),
    ))
}
