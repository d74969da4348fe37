//! Splits a text into terms. Saved models hold terms, so these rules must never change.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// A run of letters starts with this mark, which no word or pair does.
const RUN_MARK: char = '\t';
const RUN_LENGTHS: [usize; 2] = [3, 4];

/// The text in lower case, with one form for each letter.
pub(crate) fn normalized(text: &str) -> String {
    if text.is_ascii() {
        text.to_ascii_lowercase()
    } else {
        text.nfkc().collect::<String>().to_lowercase()
    }
}

/// Whether a letter is of a script that has no spaces between its words.
pub(crate) fn is_unspaced(letter: char) -> bool {
    matches!(
        letter,
        // Thai, Lao, Tibetan and Myanmar.
        '\u{e00}'..='\u{109f}'
        // Khmer.
        | '\u{1780}'..='\u{17ff}'
        // Japanese kana, and Chinese characters.
        | '\u{3040}'..='\u{30ff}'
        | '\u{3400}'..='\u{9fff}'
        | '\u{20000}'..='\u{3ffff}'
    )
}

/// The words of a normalised text. A sign, an emoji or a letter of an unspaced script is a word by
/// itself, so that pairs of them stand in for longer words.
pub(crate) fn words(text: &str) -> impl Iterator<Item = &str> {
    let joins = |letter: char| letter.is_alphanumeric() && !is_unspaced(letter);
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        let mut letters = rest.char_indices();
        let is_long = joins(letters.next()?.1);
        let end =
            letters.find(|&(_, letter)| !(is_long && joins(letter) || is_combining_mark(letter)));
        let (word, after) = rest.split_at(end.map_or(rest.len(), |(at, _)| at));
        rest = after;
        Some(word)
    })
}

pub(crate) fn is_run(term: &str) -> bool {
    term.starts_with(RUN_MARK)
}

/// Hands `visit` each word, each pair of words, and each run of letters between two spaces.
pub(crate) fn each_term(text: &str, mut visit: impl FnMut(&str)) {
    let text = normalized(text);
    let mut term = String::new();
    let mut last = None;
    for word in words(&text) {
        visit(word);
        if let Some(last) = last.replace(word) {
            term.clear();
            term.extend([last, " ", word]);
            visit(&term);
        }
    }
    let mut letters = Vec::new();
    for stretch in text.split_whitespace() {
        letters.clear();
        letters.extend([' '].into_iter().chain(stretch.chars()).chain([' ']));
        for run in RUN_LENGTHS.into_iter().flat_map(|length| letters.windows(length)) {
            term.clear();
            term.push(RUN_MARK);
            term.extend(run);
            visit(&term);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_are_found_in_any_script() {
        for (text, expected) in [
            ("Ｃafe\u{301} don't 2x!", "café|don|'|t|2x|!"),
            ("我爱cats🙂", "我|爱|cats|🙂"),
            ("हिन्दी भाषा", "हिन्दी|भाषा"),
            ("น้ำดี", "น้ํ|า|ดี"),
        ] {
            assert_eq!(words(&normalized(text)).collect::<Vec<_>>().join("|"), expected);
        }
    }

    #[test]
    fn terms_are_words_pairs_and_runs() {
        let mut terms = Vec::new();
        each_term("A by", |term| terms.push(term.to_string()));
        assert_eq!(terms, ["a", "by", "a by", "\t a ", "\t by", "\tby ", "\t by "]);
    }
}
