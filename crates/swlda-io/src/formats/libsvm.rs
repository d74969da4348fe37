//! LIBSVM's lines of a label and `index:value` pairs.

use crate::bytes::decode::Decoded;
use crate::content::variable::{Budget, Variable};
use crate::error::{Result, fault, listed, quoted, unreadable};
use crate::options::ReadOptions;
use crate::remedy::Remedy;
use std::collections::BTreeSet;
use std::io::{BufRead, BufReader, Read};

const FEWEST_ROWS_FOR_MEANS: usize = 20;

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

/// What a file tells besides its values.
#[derive(Default)]
pub(crate) struct Described {
    /// Where indices count from 0 they are also the features' names, so that a model reads its next
    /// file alike.
    pub names: Option<Vec<String>>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

/// A row, an index and a value.
type Entry = (usize, usize, f64);

/// The features and labels.
pub(crate) fn libsvm_variables(
    reader: impl Read,
    options: &ReadOptions,
) -> Result<(Vec<Variable>, Described)> {
    let mut says_zero = false;
    let mut labels = Vec::new();
    let mut entries = Vec::new();
    for (line, number) in BufReader::new(Decoded::new(reader, options)?).lines().zip(1..) {
        let line = line.map_err(unreadable)?;
        let mut words = words(&line).peekable();
        if words.peek().is_none() {
            says_zero |= line.contains("indices are zero-based");
            continue;
        }
        let row = labels.len();
        labels.push(words.next_if(|word| !word.contains(':')).unwrap_or_default().to_string());
        let pairs = sorted_pairs(words).map_err(|error| error.at(format!("line {number}")))?;
        entries.extend(pairs.into_iter().map(|(index, value)| (row, index as usize, value)));
        options.check_size(size_of_val(&entries[..]) as u64 + size_of_val(&labels[..]) as u64)?;
    }
    let mut described = Described::default();
    let origin = first_index(&entries, labels.len(), says_zero, options, &mut described)?;
    let own_width = entries.iter().map(|&(_, index, _)| index + 1 - origin).max().unwrap_or(0);
    let width = options.expected.as_ref().map_or(own_width, |expected| expected.width);
    let is_known = |index: usize| (origin..origin + width).contains(&index);
    let unseen: BTreeSet<usize> =
        entries.iter().map(|&(_, index, _)| index).filter(|&index| !is_known(index)).collect();
    if !unseen.is_empty() {
        described.notes.push(format!(
            "ignored features that the model has not seen: index {}",
            listed(unseen)
        ));
    }
    let known = entries.iter().filter(|&&(_, index, _)| is_known(index));
    let mut cells = known.map(|&(row, index, value)| Some((row, index - origin, value)));
    let features = Budget::new(options).densified("X", [labels.len(), width], &mut cells)?;
    // There is no other matrix to turn to if this one is too large.
    features.numbers()?;
    described.names = (origin == 0).then(|| (0..width).map(|index| index.to_string()).collect());
    Ok((vec![features, Variable::text("label", labels)], described))
}

/// The index of the first feature. Zeros are left out, so a file may never show that it is 0.
fn first_index(
    entries: &[Entry],
    rows: usize,
    says_zero: bool,
    options: &ReadOptions,
    described: &mut Described,
) -> Result<usize> {
    let has_index = |wanted: usize| entries.iter().any(|&(_, index, _)| index == wanted);
    let flag = options.wording.of(Remedy::IndexBase);
    let Some(expected) = &options.expected else {
        if options.zero_based == Some(false) && has_index(0) {
            return Err(fault(format!(
                "it has the index 0, so it cannot count from 1; see {flag}"
            )));
        }
        return Ok(usize::from(!options.zero_based.unwrap_or(says_zero || has_index(0))));
    };
    if let Some(zero_based) = options.zero_based {
        return Ok(usize::from(!zero_based));
    }
    let first_name = expected.feature_names.iter().flatten().next();
    let by_means =
        options.feature_means.as_ref().and_then(|means| fitting_origin(entries, rows, means));
    let (origin, reason) = if first_name.is_some_and(|name| name == "0") {
        (0, "as in training")
    } else if says_zero || has_index(0) {
        (0, "as the file shows")
    } else if has_index(expected.width) {
        (1, "as the last one shows")
    } else {
        let origin = by_means.unwrap_or(1);
        let doubt = match by_means {
            Some(_) => "as that fits the training means",
            None => "though nothing shows it",
        };
        let warning = format!("the indices were taken to count from {origin}, {doubt}; see {flag}");
        described.warnings.push(warning);
        return Ok(origin);
    };
    if let Some(other) = by_means.filter(|&other| other != origin) {
        let warning =
            format!("indices from {other} would fit the training means better; see {flag}");
        described.warnings.push(warning);
    }
    described
        .notes
        .push(format!("the indices count from {origin}, {reason} ({flag} overrides it)"));
    Ok(origin)
}

/// The first index under which the rows lie far nearer to the training `means` than under the
/// other, if there is one. A mean of NaN is not known.
fn fitting_origin(entries: &[Entry], rows: usize, means: &[f64]) -> Option<usize> {
    let mut own = vec![0.0; means.len() + 1];
    for &(_, index, value) in entries.iter().filter(|(_, index, _)| *index <= means.len()) {
        own[index] += value / rows as f64;
    }
    let [from_zero, from_one] = [0, 1].map(|origin| {
        let squares = means.iter().zip(&own[origin..]).map(|(mean, own)| (mean - own).powi(2));
        squares.filter(|square| !square.is_nan()).sum::<f64>()
    });
    let is_clear =
        rows >= FEWEST_ROWS_FOR_MEANS && from_zero.max(from_one) > 10.0 * from_zero.min(from_one);
    is_clear.then_some(usize::from(from_one < from_zero))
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
