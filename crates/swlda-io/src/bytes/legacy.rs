//! Guesses the encoding of text that is not Unicode.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, WINDOWS_1252};
use std::collections::BTreeSet;

/// €, £, ¥, °, ±, ², ³ and µ in Windows-1252. Tables are full of them, and the detector would take
/// them for letters of another alphabet.
const UNIT_SIGNS: &[u8] = b"\x80\xa3\xa5\xb0\xb1\xb2\xb3\xb5";

/// The likeliest encoding. One under which a model's `known_names` appear comes first, since a
/// short file gives the detector little to go on.
pub(super) fn legacy_encoding(bytes: &[u8], known_names: &[String]) -> &'static Encoding {
    let likeliest = detected(bytes);
    let gives_names = |encoding: &&'static Encoding| {
        let text = encoding.decode_without_bom_handling(bytes).0;
        known_names.iter().any(|name| text.contains(name))
    };
    [likeliest, WINDOWS_1252].into_iter().find(gives_names).unwrap_or(likeliest)
}

fn detected(bytes: &[u8]) -> &'static Encoding {
    // The detector expects prose, and a label in every row would outvote all the other words.
    let has_letter =
        |word: &&[u8]| word.iter().any(|byte| !byte.is_ascii() && !UNIT_SIGNS.contains(byte));
    let words: BTreeSet<&[u8]> =
        bytes.split(|&byte| byte < b'0' || byte == b';').filter(has_letter).collect();
    if words.is_empty() {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    for word in &words {
        detector.feed(word, false);
        detector.feed(b" ", false);
    }
    let guess = |country: Option<&[u8]>| detector.guess(country, Utf8Detection::Deny);
    // Accents stand among plain letters, and the words of other scripts have hardly any.
    let is_other_script = |word: &&[u8]| {
        let high = word.iter().filter(|byte| !byte.is_ascii()).count();
        high >= 4 && 3 * high >= 2 * word.len()
    };
    let first = guess(None);
    match (words.iter().any(is_other_script), is_latin(first)) {
        (false, false) => guess(Some(b"fr")),
        (true, true) => {
            let hinted = [b"jp", b"cn", b"kr", b"ru"].map(|country| guess(Some(country)));
            let is_mostly = 2 * words.iter().copied().filter(is_other_script).count() > words.len();
            hinted.into_iter().find(|other| is_mostly && !is_latin(other)).unwrap_or(first)
        }
        _ => first,
    }
}

fn is_latin(encoding: &'static Encoding) -> bool {
    let numbers = ["1250", "1252", "1254", "1257", "1258", "8859-2", "8859-4", "8859-13"];
    numbers.iter().any(|number| encoding.name().ends_with(number))
}
