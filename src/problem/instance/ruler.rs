//! Defines what a problem's lengths measure, and converts them to delays and micrometres.
//!
//! A search needs one whole number for each waveguide. On a layout, that number is the waveguide's
//! length or its delay, depending on what the problem asks for, and is given in a small unit. If
//! the problem counts waveguides instead, the number is 1.
//!
//! A chip is *measured* if the lengths of its waveguides are known in micrometres. A waveguide's
//! *extra* is the length that it adds to a pass through a coupler. On a measured chip, the extra is
//! the waveguide's length in micrometres. On other chips, it is the waveguide's length minus 1.

use crate::mesh::{ArcId, Graph, MAX_LENGTH};
use crate::problem::devices::compound::GivenSize;
use crate::problem::devices::draft::{KeyPath, SchematicDraft};
use crate::problem::devices::target::{Quantity, Scale};
use crate::problem::types::Problem;
use crate::support::error::{Error, Result};
use crate::support::text::tidy;

/// The default group index, which is typical of a silicon strip waveguide.
const GROUP_INDEX: f64 = 4.2;
/// The speed of light in a vacuum, in micrometres per picosecond.
const LIGHT_UM_PER_PS: f64 = 299.792458;

/// Converts between a problem's whole-number lengths and physical units.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Ruler {
    /// The delay of one pass through a coupler in picoseconds, if the problem gives it.
    pass_ps: Option<f64>,
    /// The delay of one micrometre of waveguide in picoseconds, if the chip's lengths are known in
    /// micrometres.
    ps_per_um: Option<f64>,
    /// What a length of 1 means physically, as a quantity and an amount. It is `None` if lengths
    /// are counts of waveguides.
    pub(crate) unit: Option<(Quantity, f64)>,
}

impl Ruler {
    /// The ruler that suits the lengths and targets of `problem`.
    pub(super) fn new(graph: &Graph, problem: &Problem, draft: &SchematicDraft) -> Result<Self> {
        let is_measured = graph.naming.micrometres(ArcId(0)).is_some();
        let group_index = problem.group_index.unwrap_or(GROUP_INDEX);
        let mut ruler = Self {
            pass_ps: problem.coupler_pass.and_then(|pass| pass.delay_ps),
            ps_per_um: is_measured.then_some(group_index / LIGHT_UM_PER_PS),
            unit: None,
        };
        if is_measured && let Some(quantity) = ruler.asked_for(problem, draft)? {
            ruler.unit = Some((quantity, ruler.finest_unit(graph, quantity)));
        }
        Ok(ruler)
    }

    /// Returns the physical quantity in which `problem` gives its lengths, or `None` if all of them
    /// are counts of waveguides. If the problem gives no lengths, the result is micrometres. Fails
    /// if the problem mixes incompatible quantities.
    fn asked_for(&self, problem: &Problem, draft: &SchematicDraft) -> Result<Option<Quantity>> {
        let mut demands = demands(problem, draft).peekable();
        if demands.peek().is_none() {
            return Ok(Some(Quantity::LengthUm));
        }
        let mut physical = demands.filter_map(|(quantity, place)| Some((quantity?, place)));
        let Some((first, place)) = physical.next() else {
            return Ok(None);
        };
        // If a pass through a coupler has no delay, a path's delay is proportional to its physical
        // length. A problem may then mix picoseconds and micrometres.
        match physical.find(|&(other, _)| other != first && self.pass_ps != Some(0.0)) {
            None => Ok(Some(first)),
            Some((other, other_place)) => Err(other_place.error(format!(
                "it is in {}, and {place} in {}; on a layout, give all lengths in one of the two",
                other.unit(),
                first.unit()
            ))),
        }
    }

    /// Measures the waveguide of `arc` in the given `quantity`: its length in micrometres, or its
    /// delay in picoseconds. The delay includes one pass through a coupler, unless the waveguide is
    /// a port.
    fn amount(&self, graph: &Graph, quantity: Quantity, arc: ArcId) -> f64 {
        let micrometres = self.extra(graph, arc);
        match quantity {
            Quantity::LengthUm => micrometres,
            _ => self
                .delay_ps(u32::from(!graph.is_port(arc)), micrometres)
                .unwrap_or(0.0),
        }
    }

    /// Returns the smallest unit that keeps the chip's total length within `MAX_LENGTH`. The unit
    /// is a power of ten.
    fn finest_unit(&self, graph: &Graph, quantity: Quantity) -> f64 {
        let waveguides = graph.arcs().step_by(2);
        let total: f64 = waveguides
            .map(|arc| self.amount(graph, quantity, arc))
            .sum();
        // Leave a margin, because each waveguide's length may be rounded up.
        let room = f64::from(MAX_LENGTH) - graph.arc_count() as f64;
        power_of_ten(finest(quantity).max((total / room).log10().ceil() as i32))
    }

    /// The length of each waveguide in the ruler's unit, or `None` if the graph's own lengths
    /// apply.
    pub(super) fn lengths(&self, graph: &Graph) -> Option<Vec<u32>> {
        let (quantity, unit) = self.unit?;
        let length = |arc| {
            let units = (self.amount(graph, quantity, arc) / unit).round() as u32;
            units.max(u32::from(!graph.is_port(arc)))
        };
        Some(graph.arcs().step_by(2).map(length).collect())
    }

    /// Whether the lengths of the chip's waveguides are known in micrometres.
    pub(crate) fn is_measured(&self) -> bool {
        self.ps_per_um.is_some()
    }

    /// Whether the delays are known and at least one of them is not 0.
    pub(crate) fn has_delays(&self) -> bool {
        self.pass_ps
            .is_some_and(|pass_ps| pass_ps > 0.0 || self.is_measured())
    }

    /// How much the waveguide of `arc` adds to a path, beyond the path's coupler passes. On a
    /// measured chip, this is the waveguide's length in micrometres. On any other chip, it is one
    /// less than the waveguide's number of steps.
    #[inline]
    pub(crate) fn extra(&self, graph: &Graph, arc: ArcId) -> f64 {
        match self.ps_per_um {
            Some(_) => graph.naming.micrometres(arc).unwrap_or(0.0),
            None => f64::from(graph.steps.of(arc) - 1),
        }
    }

    /// The sum of `extra` over `arcs`.
    pub(crate) fn extra_over(&self, graph: &Graph, arcs: &[ArcId]) -> f64 {
        tidy(arcs.iter().map(|&arc| self.extra(graph, arc)).sum())
    }

    /// The delay of a path, in picoseconds. `passes` is the path's number of coupler passes, and
    /// `extra` is the sum of [`Self::extra`] over its waveguides. Returns `None` if the problem
    /// does not give the delay of a pass.
    pub(crate) fn delay_ps(&self, passes: impl Into<f64>, extra: f64) -> Option<f64> {
        let pass_ps = self.pass_ps?;
        Some(match self.ps_per_um {
            Some(ps_per_um) => pass_ps * passes.into() + ps_per_um * extra,
            None => pass_ps * (passes.into() + extra),
        })
    }

    /// Returns a path's length in micrometres, or `None` if the chip is not measured. `extra` is
    /// the sum of [`Self::extra`] over the path's waveguides.
    pub(crate) fn length_um(&self, extra: f64) -> Option<f64> {
        self.is_measured().then_some(extra)
    }

    /// Returns the scale that converts a length to `quantity.base()`, in picoseconds or
    /// micrometres. Returns `None` if this ruler cannot make that conversion. `passes` is the
    /// number of coupler passes that the length does not count.
    pub(crate) fn scale(&self, quantity: Quantity, passes: i64) -> Option<Scale> {
        let base = quantity.base();
        let per_length = match (self.unit, base) {
            (Some((own, unit)), _) if own == base => Some(unit),
            (None, Quantity::DelayPs) => self.pass_ps.filter(|_| !self.is_measured()),
            _ if self.pass_ps != Some(0.0) => None,
            (Some((_, unit)), Quantity::DelayPs) => Some(unit * self.ps_per_um?),
            (Some((_, unit)), _) => Some(unit / self.ps_per_um?),
            (None, _) => None,
        };
        let offset = match base {
            Quantity::DelayPs => self.pass_ps? * passes as f64,
            _ => 0.0,
        };
        let per_length = per_length.filter(|&it| it > 0.0)?;
        Some(Scale { per_length, offset })
    }

    /// The error for a target in `quantity` that this ruler cannot convert to a length.
    pub(super) fn lack(&self, graph: &Graph, quantity: Quantity, place: KeyPath) -> Error {
        if quantity != Quantity::LengthUm {
            let cure = "add coupler_pass = { delay_ps = … }, or give --delay-ps";
            return place.error(format!(
                "it needs the delay of one pass through a coupler; {cure}"
            ));
        }
        let cure = "use a layout, give the netlist \"lengths_um\", or count waveguides";
        let why = graph.naming.caveats().first().map_or(cure, String::as_str);
        place.error(format!(
            "the lengths of the chip's waveguides are not known; {why}"
        ))
    }

    /// Formats `length` for the user, with its unit if it has one. `passes` is the number of
    /// additional coupler passes, which are not included in the length.
    pub(crate) fn written(&self, length: i64, passes: i64) -> String {
        let in_unit = || {
            let (quantity, _) = self.unit?;
            let amount = self.scale(quantity, passes)?.amount(length);
            Some(format!("{} {}", tidy(amount), quantity.unit()))
        };
        in_unit().unwrap_or_else(|| length.to_string())
    }

    /// Returns warnings about any assumptions that are made to compute delays and physical lengths
    /// for `problem`.
    pub(crate) fn caveats(&self, graph: &Graph, problem: &Problem) -> Vec<String> {
        if !self.is_measured() && self.pass_ps.is_none() {
            return Vec::new();
        }
        let mut caveats = graph.naming.caveats().to_vec();
        if self.is_measured() && self.pass_ps.is_some() && problem.group_index.is_none() {
            caveats.push(format!(
                "delays take the group index of the waveguides to be {GROUP_INDEX}; give group_index to say so, or another"
            ));
        }
        if let Some((quantity, unit)) = self.unit
            && unit > power_of_ten(finest(quantity))
        {
            caveats.push(format!(
                "on so large a chip, targets and the wire length count each waveguide to the nearest {unit} {}; the figures of each path are exact",
                quantity.unit()
            ));
        }
        caveats
    }
}

/// The smallest unit for `quantity`, as an exponent of ten. For lengths, the unit is 10⁻³ µm. For
/// delays, it is 10⁻⁵ ps, which is roughly the delay of one nanometre of waveguide.
fn finest(quantity: Quantity) -> i32 {
    if quantity == Quantity::LengthUm {
        -3
    } else {
        -5
    }
}

/// Computes 10 raised to `power`, by parsing a string such as `1e-3`. Parsing always gives the
/// nearest `f64`, whereas `powi` may not.
fn power_of_ten(power: i32) -> f64 {
    format!("1e{power}").parse().expect("that is a number")
}

/// Lists the lengths that the problem asks for. Each item holds the quantity that the length is
/// given in, and the length's location in the problem. The quantity is `None` if the length is a
/// number of waveguides.
fn demands(
    problem: &Problem,
    draft: &SchematicDraft,
) -> impl Iterator<Item = (Option<Quantity>, KeyPath)> {
    let of_sinks = problem.nets.iter().enumerate().flat_map(|(index, net)| {
        let sinks = net.sinks.iter().enumerate();
        let bounded = sinks.filter(|(_, sink)| sink.length.is_some() || sink.target.is_some());
        bounded.map(move |(item, sink)| {
            (
                sink.target,
                KeyPath::new("nets", index).key("sinks").item(item),
            )
        })
    });
    let relations = problem.relations.iter().enumerate();
    let of_relations = relations.map(|(index, it)| (it.target, KeyPath::new("relations", index)));
    let of_sizes = draft.sizes.iter().map(|size| match size.size {
        GivenSize::Length(_) => (None, size.place),
        GivenSize::Target(target) => (Some(target), size.place),
    });
    let unequal = draft.differences.iter().filter(|it| it.length != 0);
    let of_differences =
        unequal.map(|it| (None, KeyPath::new("devices", it.device).key("difference")));
    let all = of_sinks
        .chain(of_relations)
        .chain(of_sizes)
        .chain(of_differences);
    all.map(|(target, place)| (target.map(|it| it.quantity.base()), place))
}
