//! LIBSVM's lines of a label and `index:value` pairs.

use crate::bytes::decode::Decoded;
use crate::content::variable::{Budget, Variable};
use crate::error::{Result, fault, quoted, unreadable};
use crate::options::ReadOptions;
use std::io::{BufRead, BufReader, Read};

/// The words of a line, without its comment or query number.
fn words(line: &str) -> impl Iterator<Item = &str> {
    let before_comment = line.split('#').next().unwrap_or_default();
    before_comment.split_whitespace().filter(|word| !word.starts_with("qid:"))
}

fn pair(word: &str) -> Option<(u32, f64)> {
    let (index, value) = word.split_once(':')?;
    index.parse().ok().zip(value.parse().ok())
}

pub(crate) fn is_libsvm(head: &str) -> bool {
    // The head may end inside a pair.
    let complete = head.rsplit_once([' ', '\n', '\r']).map_or(head, |(before, _)| before);
    let complete = complete.replace('\r', "\n");
    let later_words: Vec<&str> =
        complete.lines().flat_map(|line| words(line).skip(1)).take(4).collect();
    let mut first_words = complete.lines().filter_map(|line| words(line).next());
    !later_words.is_empty()
        && later_words.iter().all(|word| pair(word).is_some())
        && !first_words.any(|word| word.contains([',', ';', '|']))
}

/// The features and labels. Where indices count from 0 they are also the features' names, so that a
/// model reads its next file alike.
pub(crate) fn libsvm_variables(
    reader: impl Read,
    options: &ReadOptions,
) -> Result<(Vec<Variable>, Option<Vec<String>>)> {
    let mut labels = Vec::new();
    let mut entries = Vec::new();
    for (line, number) in BufReader::new(Decoded::new(reader, options)?).lines().zip(1..) {
        let line = line.map_err(unreadable)?;
        let mut words = words(&line).peekable();
        if words.peek().is_none() {
            continue;
        }
        let row = labels.len();
        labels.push(words.next_if(|word| !word.contains(':')).unwrap_or_default().to_string());
        let pairs = sorted_pairs(words).map_err(|error| error.at(format!("line {number}")))?;
        entries.extend(pairs.into_iter().map(|(index, value)| (row, index as usize, value)));
    }

    let expected = options.expected.as_ref();
    let first_name = expected.and_then(|expected| expected.feature_names.as_ref()?.first());
    let indices = || entries.iter().map(|&(_, index, _)| index);
    let from_zero = indices().any(|index| index == 0) || first_name.is_some_and(|name| name == "0");
    let origin = usize::from(!from_zero);
    let own_width = indices().max().map_or(0, |last| last + 1 - origin);
    let width = own_width.max(expected.map_or(0, |expected| expected.width));

    let mut cells = entries.iter().map(|&(row, index, value)| Some((row, index - origin, value)));
    let features = Budget::new(options).densified("X", [labels.len(), width], &mut cells)?;
    // There is no other matrix to turn to if this one is too large.
    features.numbers()?;
    let names = from_zero.then(|| (0..width).map(|index| index.to_string()).collect());
    Ok((vec![features, Variable::text("label", labels)], names))
}

/// One line's (index, value) pairs in order. Fails if an index is repeated.
fn sorted_pairs<'a>(words: impl Iterator<Item = &'a str>) -> Result<Vec<(u32, f64)>> {
    let mut pairs = Vec::new();
    for word in words {
        let not_a_pair = || fault(format!("{} is not an index:value pair", quoted(word)));
        pairs.push(pair(word).ok_or_else(not_a_pair)?);
    }
    pairs.sort_by_key(|&(index, _)| index);
    if !pairs.is_sorted_by(|(earlier, _), (later, _)| earlier < later) {
        return Err(fault("an index is repeated"));
    }
    Ok(pairs)
}
