//! The words that tell classes apart.

use crate::terms::{is_unspaced, normalized, words};
use std::collections::{BTreeSet, HashMap};

/// The chance that any word is named though the texts say nothing of the classes.
const FALSE_ALARMS: f64 = 0.05;

/// For each class, up to `count` words that are in more of its texts than chance would give, the
/// clearest first. `rows` are texts with their classes, of which equal ones count once.
pub fn telling_words<'a>(
    rows: impl Iterator<Item = (&'a str, usize)>,
    class_count: usize,
    count: usize,
) -> Vec<Vec<String>> {
    let rows: BTreeSet<(String, usize)> =
        rows.map(|(text, class)| (normalized(text), class)).collect();
    let mut sizes = vec![0.0; class_count];
    let mut classes_of: HashMap<String, Vec<usize>> = HashMap::new();
    for (text, class) in &rows {
        sizes[*class] += 1.0;
        for word in readable_words(text) {
            classes_of.entry(word).or_default().push(*class);
        }
    }
    classes_of.retain(|_, classes| classes.len() > 1);
    // By Chernoff's bound, chance gives this much evidence at most e^−evidence of the time.
    let least_evidence = ((classes_of.len() * class_count) as f64 / FALSE_ALARMS).ln();
    let mut found = vec![Vec::new(); class_count];
    for (word, mut classes) in classes_of {
        classes.sort_unstable();
        for same in classes.chunk_by(|a, b| a == b) {
            let evidence = evidence(
                same.len() as f64,
                classes.len() as f64,
                sizes[same[0]],
                rows.len() as f64,
            );
            if evidence > least_evidence {
                found[same[0]].push((evidence, word.clone()));
            }
        }
    }
    let clearest = |mut words: Vec<(f64, String)>| {
        words.sort_by(|a, b| b.0.total_cmp(&a.0).then_with(|| a.1.cmp(&b.1)));
        words.into_iter().take(count).map(|(_, word)| word).collect()
    };
    found.into_iter().map(clearest).collect()
}

/// The different words of a text. In a script without spaces they are pairs of letters.
fn readable_words(text: &str) -> BTreeSet<String> {
    let words: Vec<&str> = words(text).collect();
    let is_letter = |word: &&str| word.starts_with(is_unspaced);
    let pairs = words.windows(2).filter(|pair| pair.iter().all(is_letter)).map(<[&str]>::concat);
    words.iter().filter(|word| !is_letter(word)).map(|&word| word.into()).chain(pairs).collect()
}

/// The log-likelihood ratio for a word being commoner in a class than elsewhere, or 0 if it is
/// not. It is in `both` texts of the class, and in `with_word` of all the `rows`.
fn evidence(both: f64, with_word: f64, in_class: f64, rows: f64) -> f64 {
    if both * rows <= with_word * in_class {
        return 0.0;
    }
    let term = |count: f64| if count > 0.0 { count * count.ln() } else { 0.0 };
    let cells = [both, with_word - both, in_class - both, rows - with_word - in_class + both];
    let margins = [with_word, rows - with_word, in_class, rows - in_class];
    cells.map(term).iter().sum::<f64>() - margins.map(term).iter().sum::<f64>() + term(rows)
}
