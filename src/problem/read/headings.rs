//! Uses a column's heading to decide whether the column holds losses in decibels.

/// The headings that certainly mean a loss. Each may be followed by `db`.
const STANDARD: [&str; 4] = ["loss", "losses", "insertionloss", "il"];

/// Keywords to look for in a heading.
struct Marks {
    /// Keywords that may appear anywhere in a heading, even inside a longer word.
    parts: &'static [&'static str],
    /// Short keywords, which must match a whole word. This prevents false matches, such as `dev` in
    /// `device` or `lin` in `coupling`.
    words: &'static [&'static str],
}

const LOSS: Marks = Marks {
    parts: &["loss", "insertion", "ilmean", "ilavg"],
    words: &["il"],
};
const TRANSMISSION: Marks = Marks {
    parts: &["transmission"],
    words: &[],
};
const OTHER_UNIT: Marks = Marks {
    parts: &["percent", "linear", "fraction"],
    words: &["lin", "pct", "cm", "mm", "mw"],
};
/// Keywords that mark a column as holding a statistical spread, or another kind of loss (for
/// example, return loss).
const OTHER_FIGURE: Marks = Marks {
    parts: &[
        "plusminus",
        "std",
        "sigma",
        "σ",
        "deviation",
        "error",
        "uncert",
        "varia",
        "spread",
        "return",
        "polari",
    ],
    words: &["dev", "sd", "err", "var"],
};

/// What a column holds, according to its heading. The variants are ordered by how certain it is
/// that the column holds a loss, with the most certain first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum LossHeading {
    /// A plain heading such as `loss_db`.
    StandardLoss,
    /// A heading with further words, such as `Mean loss (dB)`.
    QualifiedLoss,
    Transmission,
}

/// Reduces a heading to its letters and digits, in lower case. For example, `Loss (dB)` becomes
/// `lossdb`. The signs `%` and `±` affect a heading's meaning, so they are replaced by words
/// instead of being removed.
pub(crate) fn bare(heading: &str) -> String {
    let spelt = heading
        .replace('%', "percent")
        .replace("+/-", "±")
        .replace("+-", "±")
        .replace('±', "plusminus");
    spelt
        .chars()
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

impl Marks {
    fn are_in(&self, heading: &str) -> bool {
        let joined = bare(heading);
        // Treat `loss` and `db` as word separators, so that the word `err` is found in `LossErr`,
        // and `il` in `ILdB`.
        let spaced = heading
            .to_lowercase()
            .replace("loss", " ")
            .replace("db", " ");
        self.parts.iter().any(|part| joined.contains(part))
            || spaced
                .split(|c: char| !c.is_alphabetic())
                .any(|word| self.words.contains(&word))
    }
}

impl LossHeading {
    /// Classifies `heading`. It returns `None` if the column does not hold a coupler's loss or
    /// transmission in decibels.
    pub(crate) fn of(heading: &str) -> Option<Self> {
        let name = bare(heading);
        if STANDARD.contains(&name.strip_suffix("db").unwrap_or(&name)) {
            Some(Self::StandardLoss)
        } else if has_other_unit(heading) || OTHER_FIGURE.are_in(heading) {
            None
        } else if name == "db" || LOSS.are_in(heading) {
            Some(Self::QualifiedLoss)
        } else {
            TRANSMISSION.are_in(heading).then_some(Self::Transmission)
        }
    }
}

/// Whether the heading names a unit that is not decibels.
pub(crate) fn has_other_unit(heading: &str) -> bool {
    OTHER_UNIT.are_in(heading)
}
