//! Features of free text in any script, which need no download. Start at `map`.
//!
//! A text becomes the TF-IDF weights of its words, pairs of words and runs of three and four
//! letters. A [`TextMap`] projects those onto the leading directions of the training texts. Labels
//! play no part in that.

mod directions;
mod map;
mod telling;
mod terms;
mod vocabulary;

pub use map::TextMap;
pub use telling::telling_words;
