//! Interns the text of names that are too long to be packed into a value.
//!
//! The text stays until the process ends, so its total size is limited.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::{LazyLock, PoisonError, RwLock};

use indexmap::IndexSet;

use crate::support::error::Error;

/// The maximum total size of all interned text in bytes, including overhead.
const MOST_BYTES: usize = 256 << 20;
/// The approximate overhead of one entry in bytes. It covers the table and the allocator, but not
/// the entry's text.
const ENTRY_BYTES: usize = 48;
pub(super) const MOST_ENTRIES: usize = MOST_BYTES / ENTRY_BYTES;

/// The text that is shown in place of a name that did not fit into the lexicon.
pub(super) const NOT_STORED: &str = "(a name past the memory limit for long names)";

/// A set of interned texts, each with a number. Threads can share it.
pub(super) struct Lexicon(RwLock<Interned>);

struct Interned {
    texts: IndexSet<&'static str>,
    bytes_left: usize,
}

impl Lexicon {
    /// The lexicon of the whole process.
    pub(super) fn shared() -> &'static Self {
        static SHARED: LazyLock<Lexicon> = LazyLock::new(|| Lexicon::with_room(MOST_BYTES));
        &SHARED
    }

    pub(super) fn with_room(bytes: usize) -> Self {
        Self(RwLock::new(Interned {
            texts: IndexSet::new(),
            bytes_left: bytes,
        }))
    }

    /// The number that identifies `text` in the lexicon. The text is added if it is new. Returns
    /// `None` if the lexicon has no room for it.
    pub(super) fn number(&self, text: &str) -> Option<usize> {
        let known = self
            .0
            .read()
            .unwrap_or_else(PoisonError::into_inner)
            .texts
            .get_index_of(text);
        known.or_else(|| {
            self.0
                .write()
                .unwrap_or_else(PoisonError::into_inner)
                .add(text)
        })
    }

    pub(super) fn text(&self, number: usize) -> &'static str {
        self.0.read().unwrap_or_else(PoisonError::into_inner).texts[number]
    }
}

impl Interned {
    fn add(&mut self, text: &str) -> Option<usize> {
        // Another thread may have added the text since this thread looked for it.
        if let Some(number) = self.texts.get_index_of(text) {
            return Some(number);
        }
        self.bytes_left = self.bytes_left.checked_sub(text.len() + ENTRY_BYTES)?;
        Some(self.texts.insert_full(Box::leak(text.into())).0)
    }
}

/// A hash of `text`. It distinguishes between texts that did not fit into the lexicon.
pub(super) fn fingerprint(text: &str) -> u64 {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(text)
}

/// The error for a name that did not fit into the lexicon.
pub(super) fn no_room() -> Error {
    Error::new(format!(
        "the long names that this process has read fill their limit of {} MiB; \
         use names of up to 18 letters, digits and _, or start a new process",
        MOST_BYTES >> 20
    ))
}
