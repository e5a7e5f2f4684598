//! The symbols that show a coupler's state or fault in a picture.

use super::frame::{HALF_GAP, HALF_LENGTH};
use super::legend::LegendEntry;
use crate::mesh::FaultState;
use crate::problem::CouplerState;

/// How a coupler is drawn. The legend lists the symbols in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum CouplerSymbol {
    Idle,
    Bar,
    Cross,
    Partial,
    StuckBar,
    StuckCross,
    Dead,
}

impl CouplerSymbol {
    pub(super) const ALL: [Self; 7] = [
        Self::Idle,
        Self::Bar,
        Self::Cross,
        Self::Partial,
        Self::StuckBar,
        Self::StuckCross,
        Self::Dead,
    ];

    /// The symbol for a coupler. It shows the `fault` if there is one, and otherwise the `state`.
    pub(super) fn of(fault: Option<FaultState>, state: Option<CouplerState>) -> Self {
        match (fault, state) {
            (Some(FaultState::Bar), _) => Self::StuckBar,
            (Some(FaultState::Cross), _) => Self::StuckCross,
            (Some(FaultState::Dead), _) => Self::Dead,
            (None, Some(CouplerState::Bar)) => Self::Bar,
            (None, Some(CouplerState::Cross)) => Self::Cross,
            (None, Some(CouplerState::Partial)) => Self::Partial,
            (None, None) => Self::Idle,
        }
    }

    /// The id by which an SVG `use` element refers to the symbol.
    pub(super) fn id(self) -> &'static str {
        match self {
            Self::Idle => "idle",
            Self::Bar => "bar",
            Self::Cross => "cross",
            Self::Partial => "partial",
            Self::StuckBar => "stuck-bar",
            Self::StuckCross => "stuck-cross",
            Self::Dead => "dead",
        }
    }

    pub(super) fn legend_entry(self) -> LegendEntry {
        let text = match self {
            Self::Idle => "unused",
            Self::Bar => "bar",
            Self::Cross => "cross",
            Self::Partial => "partial, % crossing",
            Self::StuckBar => "stuck in bar",
            Self::StuckCross => "stuck in cross",
            Self::Dead => "dead",
        };
        LegendEntry::new(format!(r##"<use xlink:href="#{}"/>"##, self.id()), text)
    }

    /// The SVG that defines the symbol: a rounded box, with a line for each path that light can
    /// take through the coupler.
    pub(super) fn definition(self) -> String {
        const BAR: &str = "M-8-2.8h16M-8 2.8h16";
        const CROSS: &str = "M-8-2.8L8 2.8M-8 2.8L8-2.8";
        let (fill, outline, ways): (_, _, &[&str]) = match self {
            Self::Idle => ("#fff", "#c4c4c4", &[]),
            Self::Bar => ("#e4e4e4", "#555", &[BAR]),
            Self::Cross => ("#cfe3f3", "#555", &[CROSS]),
            Self::Partial => ("#f0e442", "#222", &[BAR, CROSS]),
            Self::StuckBar => ("#f6c9c0", "#b2182b", &[BAR]),
            Self::StuckCross => ("#f6c9c0", "#b2182b", &[CROSS]),
            Self::Dead => ("#67001f", "#67001f", &[]),
        };
        let (x, y) = (HALF_LENGTH + 1.5, HALF_GAP + 2.2);
        let (width, height) = (2.0 * x, 2.0 * y);
        let mut shapes =
            format!(r#"<rect x="-{x}" y="-{y}" width="{width}" height="{height}" rx="2.5"/>"#);
        if !ways.is_empty() {
            let ways = ways.concat();
            shapes += &format!(r#"<path d="{ways}" fill="none" stroke-opacity="0.6"/>"#);
        }
        let style = format!(r#"fill="{fill}" stroke="{outline}" stroke-width="0.8""#);
        format!("<g id=\"{}\" {style}>{shapes}</g>\n", self.id())
    }
}
