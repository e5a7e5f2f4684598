//! The names of a netlist's parts, stored as small `Copy` values.
//!
//! A `Copy` value cannot own text on the heap, because nothing would free that text. So a short
//! name is packed into the value itself. A long name is split in two: its digits go into the value,
//! and the rest goes into the [`Lexicon`] as a pattern. Names that differ only in their digits
//! share one pattern.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use super::lexicon::{self, Lexicon, NOT_STORED, fingerprint};

/// The size of a `Word`, in bytes. An arc's name takes 16 bytes and contains a `Word`, which leaves
/// two bytes for the name's other fields.
const BYTES: usize = 14;

/// The characters that are allowed in a short name. Each character is encoded as its position in
/// this string, counting from 1.
const LETTERS: &[u8; 63] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ_abcdefghijklmnopqrstuvwxyz";
const LETTER_BITS: usize = 6;
const MOST_LETTERS: usize = 18;

/// The characters that count as digits in a long name. They are hexadecimal, because layout tools
/// put hashes into names.
const DIGITS: &[u8; 16] = b"0123456789abcdef";
const MOST_DIGITS: usize = 22;
const DIGITS_BITS: usize = 4 * MOST_DIGITS;

/// The top bit of a word, which is set if the word holds a long name. The other bits then hold the
/// number of the name's pattern, and the digits that were taken out of the name.
const IS_LONG: u128 = 1 << (8 * BYTES - 1);
/// A reserved pattern number, which means that the name did not fit into the lexicon.
const NO_PATTERN: usize = (IS_LONG >> DIGITS_BITS) as usize - 1;
const _: () = assert!(lexicon::MOST_ENTRIES < NO_PATTERN);

/// The name of a coupler or a port, packed into 14 bytes. Each text has only one packing, so two
/// words are equal if and only if their texts are equal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Word([u8; BYTES]);

/// The fields of a word, unpacked.
enum WordForm {
    Short {
        letters: u128,
    },
    Long {
        pattern: usize,
        digits: u128,
    },
    /// A name that did not fit into the lexicon. Any netlist that contains such a name is refused,
    /// so this variant never names a real part.
    NotStored {
        hash: u64,
    },
}

impl Word {
    pub(crate) fn new(text: &str) -> Self {
        let text = text.trim();
        Self::packed(short(text).unwrap_or_else(|| long(text, Lexicon::shared())))
    }

    pub(super) fn is_stored(self) -> bool {
        !matches!(self.form(), WordForm::NotStored { .. })
    }

    fn packed(form: WordForm) -> Self {
        let bits = match form {
            WordForm::Short { letters } => letters,
            WordForm::Long { pattern, digits } => {
                IS_LONG | (pattern as u128) << DIGITS_BITS | digits
            }
            WordForm::NotStored { hash } => {
                IS_LONG | (NO_PATTERN as u128) << DIGITS_BITS | u128::from(hash)
            }
        };
        let [bytes @ .., _, _] = bits.to_le_bytes();
        Self(bytes)
    }

    #[inline]
    fn bits(self) -> u128 {
        let mut bytes = [0; 16];
        bytes[..BYTES].copy_from_slice(&self.0);
        u128::from_le_bytes(bytes)
    }

    fn form(self) -> WordForm {
        let bits = self.bits();
        if bits & IS_LONG == 0 {
            return WordForm::Short { letters: bits };
        }
        match ((bits ^ IS_LONG) >> DIGITS_BITS) as usize {
            NO_PATTERN => WordForm::NotStored { hash: bits as u64 },
            pattern => WordForm::Long {
                pattern,
                digits: bits % (1 << DIGITS_BITS),
            },
        }
    }

    /// Calls `read` with the word's text, in UTF-8.
    fn with_text<T>(self, read: impl FnOnce(&[u8]) -> T) -> T {
        match self.form() {
            WordForm::Short { mut letters } => {
                let mut text = [0; MOST_LETTERS];
                let mut length = 0;
                while letters != 0 {
                    text[length] = LETTERS[letters as usize % (1 << LETTER_BITS) - 1];
                    letters >>= LETTER_BITS;
                    length += 1;
                }
                read(&text[..length])
            }
            WordForm::Long {
                pattern,
                mut digits,
            } => {
                let mut text = Lexicon::shared().text(pattern).as_bytes().to_vec();
                for digit in last_digits(&mut text) {
                    *digit = DIGITS[digits as usize % DIGITS.len()];
                    digits >>= 4;
                }
                read(&text)
            }
            WordForm::NotStored { hash } => read(format!("{NOT_STORED} #{hash:x}").as_bytes()),
        }
    }
}

/// Packs `text` as a short name. Returns `None` if the text is too long, or has a character that is
/// not in `LETTERS`.
fn short(text: &str) -> Option<WordForm> {
    if text.len() > MOST_LETTERS {
        return None;
    }
    let mut letters = 0;
    for letter in text.bytes().rev() {
        let place = match letter {
            b'0'..=b'9' => letter - b'0',
            b'A'..=b'Z' => letter - b'A' + 10,
            b'_' => 36,
            b'a'..=b'z' => letter - b'a' + 37,
            _ => return None,
        };
        letters = letters << LETTER_BITS | u128::from(place + 1);
    }
    Some(WordForm::Short { letters })
}

/// Splits `text` into its digits and a pattern, and interns the pattern in `lexicon`.
fn long(text: &str, lexicon: &Lexicon) -> WordForm {
    let mut pattern = text.as_bytes().to_vec();
    let mut digits = 0;
    for (place, digit) in last_digits(&mut pattern).enumerate() {
        let value = char::from(*digit).to_digit(16).unwrap_or_default();
        digits |= u128::from(value) << (4 * place);
        *digit = b'0';
    }
    match lexicon.number(&String::from_utf8_lossy(&pattern)) {
        Some(pattern) => WordForm::Long { pattern, digits },
        None => WordForm::NotStored {
            hash: fingerprint(text),
        },
    }
}

/// Returns the last `MOST_DIGITS` hexadecimal digits of `text`, in reverse order. A long word
/// stores these digits in its own bits, and its pattern has zeros in their place.
fn last_digits(text: &mut [u8]) -> impl Iterator<Item = &mut u8> {
    text.iter_mut()
        .rev()
        .filter(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f'))
        .take(MOST_DIGITS)
}

/// Mixes all bits of the word before hashing. `IntMap` indexes by the low bits, which would
/// otherwise be equal for names with the same prefix.
impl Hash for Word {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        let bits = self.bits();
        let low = bits as u64 ^ 0x243F_6A88_85A3_08D3;
        let high = (bits >> 64) as u64 ^ 0x9E37_79B9_7F4A_7C15;
        let product = u128::from(low) * u128::from(high);
        state.write_u64(product as u64 ^ (product >> 64) as u64);
    }
}

/// Words sort in natural order: `c2` comes before `c10`.
impl Ord for Word {
    fn cmp(&self, other: &Self) -> Ordering {
        /// Splits `text` into groups of digits and groups of other characters, and gives each group
        /// a sort rank. The rank of a group of digits is its length, so shorter numbers sort first.
        /// All other groups sort after the digits.
        fn runs(text: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
            text.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit())
                .map(|run| match run[0] {
                    b'0'..=b'9' => (run.len(), run),
                    _ => (usize::MAX, run),
                })
        }
        self.with_text(|one| other.with_text(|other| runs(one).cmp(runs(other))))
    }
}

impl PartialOrd for Word {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.with_text(|text| f.write_str(&String::from_utf8_lossy(text)))
    }
}

impl fmt::Debug for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.to_string(), f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ever_new_names_take_no_more_room() {
        let lexicon = Lexicon::with_room(10_000);
        for run in 0..20_000u64 {
            let hash = run.wrapping_mul(0x9E37_79B9_7F4A_7C15);
            let names = [
                format!(
                    "run{run}_tunable_coupler_row{}_column{}",
                    run % 13,
                    run % 101
                ),
                format!("mzi_phase_shifter_{hash:016x}"),
                format!("Koppler-{run}.ä"),
            ];
            assert!(
                names
                    .iter()
                    .all(|name| matches!(long(name, &lexicon), WordForm::Long { .. })),
                "{names:?}"
            );
        }
    }

    #[test]
    fn names_that_find_no_room_are_still_told_apart() {
        let lexicon = Lexicon::with_room(60);
        let word = |text| Word::packed(long(text, &lexicon));
        let [first, second, third] = ["x-1", "y-1", "z-1"].map(word);
        assert!(first.is_stored() && word("x-2").is_stored() && !second.is_stored());
        assert!(first != second && second != third && second == word("y-1"));
    }
}
