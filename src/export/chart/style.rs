//! The appearance of a series, in SVG and in pgfplots. In a report, each series has its own marks
//! and dashes as well as a colour, so that the series can be distinguished in greyscale.

use std::collections::HashSet;

use crate::support::hash::stable_hash;
use crate::support::text::COLOURS;

/// The colours of series. They begin with all of `COLOURS`, whose palest colour comes last because
/// it is hard to see in greyscale.
pub(crate) const PALETTE: [&str; 15] = {
    let [blue, red, green, pink, orange, sky, black, wine, indigo] = COLOURS;
    [
        blue, red, green, pink, orange, black, indigo, wine, sky, "#999933", "#7b3fe4", "#777777",
        "#8c510a", "#ee2266", "#115522",
    ]
};
/// The number of colours and marks at the start of their lists that `Style::named` never picks.
const RESERVED: usize = 6;

/// The shape of a mark, described for both SVG and pgfplots.
pub(crate) struct MarkShape {
    /// The SVG path of the shape, centred on the origin.
    pub(crate) outline: &'static str,
    pub(crate) pgf_name: &'static str,
    pub(crate) pgf_options: &'static str,
}

const fn shape(
    outline: &'static str,
    pgf_name: &'static str,
    pgf_options: &'static str,
) -> MarkShape {
    MarkShape {
        outline,
        pgf_name,
        pgf_options,
    }
}

const MARKS: [MarkShape; 11] = [
    shape(
        "M-3.2 0a3.2 3.2 0 1 0 6.4 0a3.2 3.2 0 1 0-6.4 0",
        "*",
        "scale=1",
    ),
    shape("M-2.9-2.9h5.8v5.8h-5.8z", "square*", "scale=0.9"),
    shape("M0-4.2L4 3H-4z", "triangle*", "scale=1.4"),
    shape("M0-4.6L3.6 0L0 4.6L-3.6 0z", "diamond*", "scale=1.4"),
    shape("M0 4.2L4-3H-4z", "triangle*", "scale=1.4, rotate=180"),
    shape("M4.2 0L-3 4V-4z", "triangle*", "scale=1.4, rotate=270"),
    shape(
        "M0-4L3.8-1.2L2.4 3.2H-2.4L-3.8-1.2z",
        "pentagon*",
        "scale=1.3",
    ),
    shape("M-4.2 0L3 4V-4z", "triangle*", "scale=1.4, rotate=90"),
    shape("M-1.5-4.4h3v8.8h-3z", "square*", "xscale=0.5, yscale=1.4"),
    shape(
        "M-5.6 0L0 2.8L5.6 0L0-2.8z",
        "diamond*",
        "xscale=2.3, yscale=0.9",
    ),
    shape("M-4.4-1.5h8.8v3h-8.8z", "square*", "xscale=1.4, yscale=0.5"),
];
/// The dash patterns, in pixels. Combining the seven patterns with the eleven marks gives distinct
/// styles for 77 series.
const DASHES: [&[f64]; 7] = [
    &[],
    &[6.0, 3.0],
    &[1.5, 2.5],
    &[8.0, 2.5, 1.5, 2.5],
    &[3.0, 5.0],
    &[12.0, 3.0],
    &[6.0, 2.0, 1.5, 2.0, 1.5, 2.0],
];

/// The colour, mark and dashes of a series.
#[derive(Clone, Copy)]
pub(crate) struct Style {
    /// The index of the series' colour in `PALETTE`.
    pub(super) number: usize,
    /// An index into `MARKS`.
    mark: usize,
    /// An index into `DASHES`.
    dashes: usize,
    is_bound: bool,
}

impl Style {
    /// The style of the series with the given `number`. Consecutive numbers differ in colour, mark
    /// and dashes.
    pub(crate) fn new(number: usize) -> Self {
        Self {
            number: number % PALETTE.len(),
            mark: number % MARKS.len(),
            dashes: number % DASHES.len(),
            is_bound: false,
        }
    }

    /// A style that depends only on `name`. Its colour and its mark are none of those that `new`
    /// gives the first six series.
    pub(crate) fn named(name: &str) -> Self {
        let hash = stable_hash(name.as_bytes());
        // The three counts have no common factor, so the three choices are independent.
        let pick = |count: usize| (hash % count as u64) as usize;
        Self {
            number: RESERVED + pick(PALETTE.len() - RESERVED),
            mark: RESERVED + pick(MARKS.len() - RESERVED),
            dashes: pick(DASHES.len()),
            is_bound: false,
        }
    }

    /// The style for a curve with fine detail. Dashes would hide the detail, so the curve is solid
    /// unless an earlier curve has the same colour.
    pub(crate) fn solid(number: usize) -> Self {
        Self::new(number % COLOURS.len()).with_dashes(number / COLOURS.len())
    }

    /// This style with the dash pattern at index `place`. The first pattern is a solid line.
    pub(crate) fn with_dashes(self, place: usize) -> Self {
        Self {
            dashes: place % DASHES.len(),
            ..self
        }
    }

    /// This style with the mark that comes `steps` places after its own mark.
    pub(crate) fn with_later_mark(self, steps: usize) -> Self {
        Self {
            mark: (self.mark + steps) % MARKS.len(),
            ..self
        }
    }

    /// Changes each style that has both the mark and the dashes of an earlier style, so that the
    /// series differ in greyscale. The mark is changed if that is enough. The colour never changes.
    pub(crate) fn tell_apart<'a>(styles: impl Iterator<Item = &'a mut Self>) {
        let mut taken = HashSet::new();
        for style in styles {
            let variant = |step: usize| {
                let dashed = style.with_dashes(style.dashes + step / MARKS.len());
                dashed.with_later_mark(step)
            };
            let mut variants = (0..MARKS.len() * DASHES.len()).map(variant);
            if let Some(free) = variants.find(|it| taken.insert((it.mark, it.dashes))) {
                *style = free;
            }
        }
    }

    /// The style for drawing the lower bound of a series. It keeps this style's colour and mark
    /// shape, but has hollow marks and a dotted line.
    pub(crate) fn of_bound(self) -> Self {
        Self {
            is_bound: true,
            ..self
        }
    }

    pub(crate) fn is_bound(self) -> bool {
        self.is_bound
    }

    /// The index of the series' colour in `PALETTE`.
    pub(crate) fn colour_number(self) -> usize {
        self.number
    }

    pub(super) fn colour(self) -> &'static str {
        PALETTE[self.number]
    }

    pub(crate) fn mark(self) -> &'static MarkShape {
        &MARKS[self.mark]
    }

    /// The alternating lengths of the line's dashes and gaps, in pixels. The list is empty for a
    /// solid line.
    pub(crate) fn dashes(self) -> &'static [f64] {
        if self.is_bound {
            &[0.8, 1.6]
        } else {
            DASHES[self.dashes]
        }
    }
}
