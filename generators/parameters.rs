//! The parameters of the built-in families.

use crate::mesh::{Lattice, Mesh, Shape};
use crate::problem::MAX_LENGTH;
use crate::support::error::{Error, Result};
use crate::support::input::{Field, Value};

/// The name of every parameter, with its line in `--help`.
pub(crate) const PARAMETERS: [(&str, &str); 19] = [
    ("radius", "Rings of cells round the centre of the mesh"),
    (
        "columns",
        "Make the mesh a strip with this many cells in each of its 2 × radius + 1 rows",
    ),
    ("lattice", "hexagonal, square or triangular"),
    ("faults", "The share of couplers that are broken, 0 to 1"),
    ("impossible", "Give one length the wrong parity"),
    ("distance", "How many couplers apart the ends of a net are"),
    (
        "length",
        "The length of the net, of an MZI's longer arm, or of a beamformer's first path",
    ),
    (
        "detours",
        "In place of a length: the shortest path plus this many detours. A detour is 2 waveguides \
         on a hexagonal lattice, 4 on a square lattice and 3 on a triangular lattice",
    ),
    ("fanout", "The number of sinks of a beamformer"),
    (
        "step",
        "How much longer each path of a beamformer is than the one before",
    ),
    ("shuffle", "List the sinks in random order"),
    (
        "fill",
        "The share of the waveguides that the nets use, 0 to 1",
    ),
    (
        "demand",
        "The nets' lengths as a share of the most that fit between their ports, 0 to 2",
    ),
    ("nets", "The number of nets"),
    ("devices", "The number of devices"),
    ("stages", "The most stages or rings of a filter"),
    (
        "ports",
        "The share of the devices, or of the packed chips, whose ports are given, 0 to 1",
    ),
    (
        "density",
        "The filters as a share of those that fill the chip, 0 to 1",
    ),
    (
        "spread",
        "How many µm a waveguide may differ from 300, 0 to 100. With 0, the chip is ideal",
    ),
];

/// The upper limit of `detours`. The limit keeps every length below `MAX_LENGTH`.
const MAX_DETOURS: u32 = 100_000_000;

/// The values of the parameters that `PARAMETERS` describes. If a parameter is `None`, the family
/// chooses a value for each problem.
#[derive(Clone, Default)]
pub(super) struct Parameters {
    pub(super) radius: u32,
    pub(super) columns: Option<u32>,
    pub(super) lattice: Lattice,
    pub(super) faults: f64,
    pub(super) impossible: bool,
    pub(super) distance: Option<u32>,
    pub(super) length: Option<u32>,
    pub(super) detours: Option<u32>,
    pub(super) fanout: u32,
    pub(super) step: Option<u32>,
    pub(super) shuffle: bool,
    pub(super) fill: Option<f64>,
    pub(super) demand: f64,
    pub(super) nets: u32,
    pub(super) devices: u32,
    pub(super) stages: u32,
    pub(super) ports: f64,
    pub(super) density: f64,
    pub(super) spread: f64,
}

impl Parameters {
    /// The mesh that the problems lie on.
    pub(super) fn mesh(&self) -> Mesh {
        let rows = 2 * self.radius + 1;
        match self.columns {
            Some(cols) => Mesh::new(self.lattice, Shape::Rectangle { rows, cols }),
            None => Mesh::with_radius(self.lattice, self.radius),
        }
    }

    /// Sets the parameter `name` from `text`. The name must be one of `PARAMETERS`.
    pub(super) fn set(&mut self, name: &str, text: &str) -> Result<()> {
        if let Some(rival) = self.rival_of(name) {
            return Err(Error::new(format!(
                "{rival} and {name} both set the length; give only one of them"
            )));
        }
        self.parse(name, text).map_err(|error| error.at(name))
    }

    /// The parameter that already has a value and cannot be combined with the parameter `name`.
    fn rival_of(&self, name: &str) -> Option<&'static str> {
        match name {
            "length" | "fill" if self.detours.is_some() => Some("detours"),
            "detours" if self.length.is_some() => Some("length"),
            "detours" if self.fill.is_some() => Some("fill"),
            _ => None,
        }
    }

    fn parse(&mut self, name: &str, text: &str) -> Result<()> {
        let value = Value::Text(text.into());
        let field = Field::root(&value);
        match name {
            "radius" => self.radius = field.integer(0..=1000)?,
            "columns" => self.columns = Some(field.integer(1..=5000)?),
            "lattice" => self.lattice = text.parse()?,
            "faults" => self.faults = field.number(0.0..=1.0)?,
            "impossible" => self.impossible = field.switch()?,
            "shuffle" => self.shuffle = field.switch()?,
            "distance" => self.distance = Some(field.integer(1..=1000)?),
            "length" => self.length = Some(field.integer(1..=MAX_LENGTH - 1)?),
            "detours" => self.detours = Some(field.integer(0..=MAX_DETOURS)?),
            "fanout" => self.fanout = field.integer(1..=1000)?,
            "step" => self.step = Some(field.integer(0..=1000)?),
            "fill" => self.fill = Some(field.number(0.0..=1.0)?),
            "demand" => self.demand = field.number(0.0..=2.0)?,
            "nets" => self.nets = field.integer(1..=100_000)?,
            "stages" => self.stages = field.integer(1..=1000)?,
            "ports" => self.ports = field.number(0.0..=1.0)?,
            "density" => self.density = field.number(0.0..=1.0)?,
            "spread" => self.spread = field.number(0.0..=100.0)?,
            _ => self.devices = field.integer(0..=10_000)?,
        }
        Ok(())
    }
}
