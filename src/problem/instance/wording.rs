//! Lengths and relations in words, for messages and pictures.

use super::Instance;
use super::schematic::Sum;
use crate::mesh::ArcId;
use crate::problem::devices::target::Quantity;
use crate::problem::ids::PathId;
use crate::support::input::quoted;
use crate::support::text::tidy;

/// The name of the unit of length on a chip whose lengths count waveguides.
pub(crate) const WAVEGUIDES: &str = "waveguides";

impl Instance {
    /// Names the unit of the problem's whole-number lengths, such as `waveguides`, `nm` or `10 nm`.
    /// The name is `chip units` if a netlist gives its waveguides lengths without a physical unit.
    pub(crate) fn length_unit(&self) -> String {
        let Some((quantity, amount)) = self.ruler.unit else {
            let graph = self.graph();
            let counts_one = |arc| graph.length(arc) == u32::from(!graph.is_port(arc));
            let is_count = graph.steps.are_even() || graph.arcs().all(counts_one);
            return if is_count { WAVEGUIDES } else { "chip units" }.into();
        };
        let (amount, name) = match quantity {
            _ if amount >= 1.0 => (amount, quantity.unit()),
            Quantity::LengthUm => (tidy(amount * 1000.0), "nm"),
            _ => (tidy(amount * 1000.0), "fs"),
        };
        if amount == 1.0 {
            name.into()
        } else {
            format!("{amount} {name}")
        }
    }

    /// Formats `length`, a possible length of `path`, for display in the ruler's unit.
    pub(crate) fn written_for_path(&self, path: PathId, length: i64) -> String {
        self.ruler
            .written(length, self.schematic.spare_passes(&self.graph, path))
    }

    /// Formats the total length of `arcs` for display. The result is in micrometres if the ruler
    /// has a physical unit, and is a plain number otherwise.
    pub(crate) fn written_for_arcs(&self, arcs: &[ArcId]) -> String {
        match self.ruler.unit {
            Some(_) => format!("{} µm", self.ruler.extra_over(&self.graph, arcs)),
            None => self.graph.path_length(arcs).to_string(),
        }
    }

    /// Formats a wire length as a phrase, such as `wire length 12`. If the ruler's unit is
    /// picoseconds, the phrase describes the value as a delay instead.
    #[cfg(feature = "cli")]
    pub(crate) fn written_wire(&self, length: u64) -> String {
        let amount = self.ruler.written(length as i64, 0);
        match self.ruler.unit {
            Some((Quantity::DelayPs, _)) => format!("wire with a delay of {amount}"),
            _ => format!("wire length {amount}"),
        }
    }

    /// Formats `length`, a value of the relation `sum`, for display in the ruler's unit.
    pub(crate) fn written_for_sum(&self, sum: &Sum, length: i64) -> String {
        self.ruler
            .written(length, self.schematic.spare_passes_of(&self.graph, sum))
    }

    /// Writes a relation for a message, such as `"long" − "short" = 4`.
    pub(crate) fn wording(&self, sum: &Sum) -> String {
        let name = |(net, sink): PathId| {
            let net = &self.schematic.nets[net];
            match net.sinks.len() {
                1 => quoted(&net.name),
                _ => format!("[{}, {sink}]", quoted(&net.name)),
            }
        };
        let added = sum.add.iter().map(|&path| format!(" + {}", name(path)));
        let subtracted = sum
            .subtract
            .iter()
            .map(|&path| format!(" − {}", name(path)));
        let terms: String = added.chain(subtracted).collect();
        let written = |length| self.written_for_sum(sum, length);
        let value = if sum.least == sum.most {
            written(sum.least)
        } else {
            format!("{} to {}", written(sum.least), written(sum.most))
        };
        format!("{} = {value}", terms.trim_start_matches([' ', '+']))
    }
}
