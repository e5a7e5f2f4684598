//! What the heading of a column says about it.

/// The headings of a loss that leave no doubt, each also with `db` after it.
const STANDARD: [&str; 4] = ["loss", "losses", "insertionloss", "il"];

/// Marks of a heading. The short ones count only as whole words: `dev` is in `device`, and `lin` in
/// `coupling`.
struct Marks {
    parts: &'static [&'static str],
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
/// Spreads, and losses of other kinds.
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

/// What a column of a calibration holds, surest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Figure {
    StandardLoss,
    /// A loss with more words to it, such as `Mean loss (dB)`.
    QualifiedLoss,
    Transmission,
}

/// A heading's letters and digits, in lower case: `Loss (dB)` is `lossdb`. The signs that change
/// its meaning are spelt.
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
        // `LossErr` and `ILdB` are two words each.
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

impl Figure {
    /// `None` for a column that is no coupler's loss in decibels.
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
