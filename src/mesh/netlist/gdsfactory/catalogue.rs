//! The catalogue of gdsfactory's components and what each does to light, as of version 9.45.

use self::Known::{Absorber, Crossing, Metal, Splitter, TwoPort, Unit, Waveguide};
use super::arms::{ArmLength, UnitArms};
use crate::mesh::netlist::lengths::MAX_UM;
use crate::mesh::terminal::{CLOCKWISE, NO_PORT, PortOrder};
use crate::support::input::{Field, Table, Value};

/// A passage for light through a passive part, given as the names of the ports at its two ends.
pub(super) type Guide<'a> = [&'a str; 2];

/// What a component of the catalogue does to light.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Known {
    /// A tunable coupler, with the order of its ports.
    Unit(&'static PortOrder<'static>),
    /// A fixed splitter, which divides light and cannot be tuned. The value is the order of the
    /// splitter's ports. It is `None` if the order is unknown, or if the splitter does not have two
    /// ends.
    Splitter(Option<&'static PortOrder<'static>>),
    /// A part with two ports. The part's length is added to the length of the waveguide that it
    /// belongs to.
    Waveguide(LengthIn),
    /// A two-port part whose length gdsfactory does not state.
    TwoPort,
    /// A crossing, with the two pairs of ports that it joins.
    Crossing(&'static [Guide<'static>; 2]),
    /// A part in which light ends, such as a detector.
    Absorber,
    /// An electrical part, which carries no light.
    Metal,
}

/// Where an instance states its length.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum LengthIn {
    /// The length is in `info.length`.
    Info,
    /// The length is in `info.length`, or else in the setting `length`.
    InfoOrSettings,
    /// The length is unknown, because the length that the instance states differs from the length
    /// that gdsfactory draws.
    Nowhere,
}

const ONE_BY_TWO: PortOrder<'static> = ["o1", NO_PORT, "o3", "o2"];
const TWO_BY_ONE: PortOrder<'static> = ["o1", "o2", "o3", NO_PORT];

/// Pairs each type of part with a space-separated list of the components of that type. MZIs are
/// listed in `MZIS` instead, because an MZI's type depends on its settings.
const PARTS: [(Known, &str); 14] = [
    (Unit(&CLOCKWISE), "tunable_coupler"),
    (
        Splitter(Some(&CLOCKWISE)),
        "coupler coupler_adiabatic coupler_full coupler_ring coupler_straight \
         coupler_straight_asymmetric coupler_symmetric coupler90 coupler90circular mmi2x2 \
         mmi2x2_with_sbend mzi_lattice mzi_lattice_mmi",
    ),
    (Splitter(Some(&["o2", "o1", "o4", "o3"])), "coupler_bent"),
    (
        Splitter(Some(&["o1", "o2", "o3", "o4"])),
        "coupler_broadband",
    ),
    (Splitter(Some(&ONE_BY_TWO)), "mmi1x2 mmi1x2_with_sbend"),
    (
        Splitter(None),
        "coupler90bend coupler_asymmetric coupler_bend coupler_ring_bend mmi mmi_90degree_hybrid \
         mmi_tapered mode_converter mzit mzit_lattice polarization_splitter_rotator ring_crow \
         ring_crow_couplers ring_double ring_double_bend_coupler ring_double_heater ring_double_pn",
    ),
    (
        Waveguide(LengthIn::InfoOrSettings),
        "delay_snake delay_snake2 edge_coupler_silicon straight straight_all_angle \
         straight_heater_doped_rib straight_heater_doped_strip straight_heater_metal \
         straight_heater_metal_90_90 straight_heater_metal_simple straight_heater_metal_undercut \
         straight_heater_metal_undercut_90_90 straight_pin straight_pin_slot straight_pn \
         straight_pn_slot taper taper_cross_section taper_cross_section_linear \
         taper_cross_section_parabolic taper_cross_section_sine taper_hecken taper_nc_sc \
         taper_parabolic taper_sc_nc taper_strip_to_ridge taper_strip_to_ridge_trenches \
         taper_strip_to_slab150 ramp",
    ),
    (
        Waveguide(LengthIn::Info),
        "bend_circular bend_circular180 bend_circular_all_angle bend_circular_heater bend_euler \
         bend_euler180 bend_euler_all_angle bend_euler_s bend_s bend_s_offset bend_topic \
         bend_topic180 bend_topic_all_angle bend_topic_s bezier delay_snake_sbend spiral \
         spiral_double spiral_racetrack spiral_racetrack_heater_doped \
         spiral_racetrack_heater_metal straight_heater_meander_doped taper_meander taper_section",
    ),
    (
        Waveguide(LengthIn::Nowhere),
        "spiral_racetrack_fixed_length straight_heater_meander",
    ),
    (
        TwoPort,
        "grating_coupler_elliptical grating_coupler_elliptical_arbitrary \
         grating_coupler_elliptical_lumerical grating_coupler_elliptical_lumerical_etch70 \
         grating_coupler_elliptical_te grating_coupler_elliptical_tm \
         grating_coupler_elliptical_trenches grating_coupler_elliptical_uniform \
         grating_coupler_rectangular grating_coupler_rectangular_arbitrary grating_coupler_te \
         grating_coupler_tm coupler_pulley disk disk_heater mzi_pads_center ring_single \
         ring_single_array ring_single_bend_coupler ring_single_dut ring_single_heater \
         ring_single_pn taper_0p5_to_3_l36 taper_adiabatic taper_from_csv taper_w10_l100 \
         taper_w10_l150 taper_w10_l200 taper_w11_l200 taper_w12_l200",
    ),
    (
        Crossing(&[["o1", "o3"], ["o2", "o4"]]),
        "crossing crossing_etched crossing_linear_taper",
    ),
    (Crossing(&[["o1", "o4"], ["o2", "o3"]]), "crossing45"),
    (
        Absorber,
        "ge_detector_straight_si_contacts terminator terminator_spiral",
    ),
    (
        Metal,
        "bump_pad bump_pad_grid pad pad_array pad_array0 pad_array90 pad_array180 pad_array270 \
         pad_gs pad_gsg pad_rectangular pad_small pads_shorted taper_electrical via via_corner \
         via_stack via_stack_heater_m2 via_stack_heater_m3 via_stack_heater_mtop \
         via_stack_with_offset wire_corner wire_corner45 wire_corner45_straight \
         wire_corner_sections wire_straight",
    ),
];

/// The names of gdsfactory's MZIs, each with its defaults: the number of ports at each end, and
/// whether an arm can be tuned. An instance's settings can override the defaults. A netlist
/// extracted from a layout uses the single name `mzi` for all of these MZIs.
const MZIS: [(&str, [Option<EndPorts>; 2], Tuning); 4] = [
    ("mzi mzi1x2", [None, None], Tuning::Fixed),
    ("mzi1x2_2x2", [None, Some(EndPorts::Two)], Tuning::Fixed),
    (
        "mzi2x2_2x2 mzi_coupler",
        [Some(EndPorts::Two); 2],
        Tuning::Fixed,
    ),
    (
        "mzi2x2_2x2_phase_shifter",
        [Some(EndPorts::Two); 2],
        Tuning::Tunable,
    ),
];
/// The names of gdsfactory's components that are an `mzi` with a tunable arm.
const MODULATORS: &str = "mzi_phase_shifter mzi_phase_shifter_top_heater_metal mzi_pin mzm";

/// The number of ports at one end of an MZI.
#[derive(Clone, Copy)]
enum EndPorts {
    One,
    Two,
}

#[derive(Clone, Copy, PartialEq)]
enum Tuning {
    Fixed,
    Tunable,
}

/// The settings that say what an MZI's arms are made of.
const ARM_SETTINGS: [&str; 7] = [
    "straight_x_top",
    "straight_x_bot",
    "straight_y",
    "straight",
    "bend",
    "cross_section_x_top",
    "cross_section_x_bot",
];
/// The settings that the netlist reader uses in addition to `ARM_SETTINGS`. The parser skips any
/// setting that is in neither list.
const OTHER_SETTINGS: [&str; 15] = [
    "arm",
    "cross_section",
    "delta_length",
    "extra_90_deg_bend",
    "gap",
    "length",
    "length0",
    "length_x",
    "length_y",
    "splitter",
    "combiner",
    "with_splitter",
    "with_drop",
    "add_optical_ports_arms",
    "auto_rename_ports",
];

/// The pairs of names that the ports of a two-port part may have. The first pair is gdsfactory's,
/// and the second is SAX's. The third pair appears in an MZI whose ports were not renamed.
pub(super) const TWO_PORTS: [Guide<'static>; 3] =
    [["o1", "o2"], ["in0", "out0"], ["in_o1", "ou_o1"]];

/// Whether the netlist reader needs the entry called `key`. `above` holds the keys of the three
/// enclosing tables, such as `["instances", "mzi1", "settings"]`. Most of a layout's netlist has no
/// effect on where light goes, and can be skipped.
pub(crate) fn is_read(above: [&str; 3], key: &str) -> bool {
    match above {
        ["instances", _, "settings"] => {
            ARM_SETTINGS.contains(&key) || OTHER_SETTINGS.contains(&key)
        }
        ["instances", _, "info"] => key == "length",
        _ => true,
    }
}

/// The settings of an instance.
pub(super) struct InstanceSettings<'a>(pub(super) Option<Table<'a>>);

impl<'a> InstanceSettings<'a> {
    pub(super) fn get(&self, key: &str) -> Option<Field<'a>> {
        self.0.as_ref()?.get(key)
    }

    /// Whether the setting `key` is present and has the value `switch`.
    fn is(&self, key: &str, switch: bool) -> bool {
        self.get(key)
            .is_some_and(|field| *field.value == Value::Bool(switch))
    }

    /// Reads the setting called `key` as a length in µm. Returns `default` if the setting is
    /// absent, and `None` if its value is text such as `${settings.arm}`.
    fn length(&self, key: &str, default: Option<f64>) -> Option<f64> {
        let written = |field: Field<'_>| field.number(-MAX_UM..=MAX_UM).ok();
        self.get(key).map_or(default, written)
    }

    /// The name of the component that is stored in the setting called `key`. The setting's value
    /// may be text, or a table that has settings of its own.
    pub(super) fn component(&self, key: &str) -> Option<&'a str> {
        let field = self.get(key)?;
        let name = match field.value {
            Value::Table(_) => {
                let table = field.open_table(&[]).ok()?;
                table.get("component").or(table.get("function"))
            }
            _ => Some(field),
        };
        let name = name.and_then(|name| name.text().ok()).unwrap_or_default();
        // gdsfactory names a partial function `F<function>_M<module>`.
        let partial = name.strip_prefix('F').filter(|it| it.contains("_M"));
        Some(without_parameters(partial.unwrap_or(name)))
    }
}

/// Strips the parameters that gdsfactory appends to a cell's name. `straight_L5` becomes
/// `straight`, and `mmi2x2_gdsfactorypcomponents…` becomes `mmi2x2`.
pub(super) fn without_parameters(name: &str) -> &str {
    let starts_parameters = |&place: &usize| {
        let rest = &name[place + 1..];
        rest.starts_with(|c: char| c.is_ascii_uppercase()) || rest.starts_with("gdsfactoryp")
    };
    let mut places = name.match_indices('_').map(|(place, _)| place);
    &name[..places.find(starts_parameters).unwrap_or(name.len())]
}

/// Strips the number that a recursive netlist appends to each variant of a component. `mzi2`
/// becomes `mzi`, and `crossing45_2` becomes `crossing45`.
pub(super) fn without_number(name: &str) -> &str {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    stem.strip_suffix('_').unwrap_or(stem)
}

/// Whether `component` is among `names`, which are separated by spaces.
fn lists(names: &str, component: &str) -> bool {
    names.split(' ').any(|name| name == component)
}

/// What the catalogue knows of a component from its name alone, before any settings are read.
#[derive(Clone, Copy)]
pub(super) struct CatalogueEntry {
    form: EntryForm,
    /// A setting that gdsfactory always writes for this component. The setting distinguishes the
    /// real component from a user's cell with the same name. Only components with common names have
    /// a signature.
    signature: Option<&'static str>,
}

/// How the settings of an instance change what its component does.
#[derive(Clone, Copy)]
enum EntryForm {
    /// The settings make no difference.
    Plain(Known),
    /// A heated ring. Its setting `with_drop` says whether it has four ports or two.
    HeatedRing(Known),
    /// A racetrack spiral. If the setting `extra_90_deg_bend` is on, the spiral has an extra bend
    /// that its stated length does not include.
    Racetrack(Known),
    /// A delay snake. If the setting `length0` is given, the drawn snake is `2 * length0` shorter
    /// than its stated length.
    Snake(Known),
    /// An MZI, with the default ports at its two ends and its default tuning.
    Mzi([Option<EndPorts>; 2], Tuning),
}

impl CatalogueEntry {
    pub(super) fn of(component: &str) -> Option<Self> {
        let mut mzis = MZIS
            .into_iter()
            .chain([(MODULATORS, [None; 2], Tuning::Tunable)]);
        if let Some((_, ends, tuning)) = mzis.find(|(names, ..)| lists(names, component)) {
            return Some(Self {
                form: EntryForm::Mzi(ends, tuning),
                signature: Some("splitter"),
            });
        }
        let (known, _) = PARTS
            .into_iter()
            .find(|(_, names)| lists(names, component))?;
        let (form, signature) = match component {
            "ring_double_heater" => (EntryForm::HeatedRing(known), None),
            "spiral_racetrack" => (EntryForm::Racetrack(known), None),
            "delay_snake2" => (EntryForm::Snake(known), None),
            "coupler" => (EntryForm::Plain(known), Some("gap")),
            "crossing" => (EntryForm::Plain(known), Some("arm")),
            _ => (EntryForm::Plain(known), None),
        };
        Some(Self { form, signature })
    }

    pub(super) fn is_mzi(self) -> bool {
        matches!(self.form, EntryForm::Mzi(..))
    }

    /// Whether `settings` contain the component's signature, if the component has one. An instance
    /// that lacks the signature may be a user's own cell.
    pub(super) fn has_signature_in(self, settings: &InstanceSettings<'_>) -> bool {
        self.signature.is_none_or(|key| settings.get(key).is_some())
    }

    /// What the component does with the given `settings`. `None` for an MZI whose settings do not
    /// determine its ports.
    pub(super) fn with(self, settings: &InstanceSettings<'_>) -> Option<Known> {
        match self.form {
            EntryForm::HeatedRing(_) if settings.is("with_drop", false) => Some(TwoPort),
            EntryForm::Racetrack(_) if settings.is("extra_90_deg_bend", true) => {
                Some(Waveguide(LengthIn::Nowhere))
            }
            EntryForm::Snake(_) if settings.length("length0", Some(0.0)) != Some(0.0) => {
                Some(Waveguide(LengthIn::Nowhere))
            }
            EntryForm::Plain(known)
            | EntryForm::HeatedRing(known)
            | EntryForm::Racetrack(known)
            | EntryForm::Snake(known) => Some(known),
            EntryForm::Mzi(ends, tuning) => mzi(ends, tuning, settings),
        }
    }
}

/// What an MZI does, given its defaults and its `settings`. `None` if its ports cannot be
/// determined.
fn mzi(
    [input, output]: [Option<EndPorts>; 2],
    tuning: Tuning,
    settings: &InstanceSettings<'_>,
) -> Option<Known> {
    let end = |key, usual| settings.component(key).map_or(Some(usual), outer_ports);
    let input = end("splitter", input.unwrap_or(EndPorts::One))?;
    let output = end("combiner", output.unwrap_or(input))?;
    if settings.is("with_splitter", false) {
        return Some(Splitter(None));
    } else if settings.is("add_optical_ports_arms", true) {
        return None;
    }
    let order = match (input, output) {
        (EndPorts::One, EndPorts::One) => return Some(TwoPort),
        _ if settings.is("auto_rename_ports", false) => return None,
        (EndPorts::One, EndPorts::Two) => &ONE_BY_TWO,
        (EndPorts::Two, EndPorts::One) => &TWO_BY_ONE,
        (EndPorts::Two, EndPorts::Two) => &CLOCKWISE,
    };
    let mut pieces = ARM_SETTINGS
        .iter()
        .filter_map(|key| settings.component(key));
    Some(if tuning == Tuning::Tunable || pieces.any(shifts_phase) {
        Unit(order)
    } else {
        Splitter(Some(order))
    })
}

/// The lengths of the arms of `component`, which is one of gdsfactory's MZIs, from its settings.
pub(super) fn mzi_arms(component: &str, settings: &InstanceSettings<'_>) -> Option<UnitArms> {
    // A meandering waveguide is longer than its `length_x` setting, which is only the distance that
    // it spans.
    let meanders = |key| {
        settings
            .component(key)
            .is_some_and(|it| it.contains("meander"))
    };
    if meanders("straight_x_top") != meanders("straight_x_bot") {
        return Some(UnitArms::UNLIKE);
    }
    let usual_difference = if component == "mzi_pin" { 0.0 } else { 10.0 };
    let difference = settings
        .length("delta_length", Some(usual_difference))?
        .abs();
    let across = settings.length("length_x", None);
    let upright = settings.length("length_y", Some(2.0));
    let mean = |(across, upright): (f64, f64)| across + 2.0 * upright + difference / 2.0;
    Some(UnitArms {
        mean: across.zip(upright).map(mean).map(ArmLength::WithoutBends),
        difference: Some(difference),
    })
}

/// The number of external ports at one end of an MZI. `splitter` names the component at that end.
fn outer_ports(splitter: &str) -> Option<EndPorts> {
    match CatalogueEntry::of(splitter)?.form {
        EntryForm::Plain(Splitter(Some(&ONE_BY_TWO))) => Some(EndPorts::One),
        EntryForm::Plain(Splitter(Some(order))) if !order.contains(&NO_PORT) => Some(EndPorts::Two),
        _ => None,
    }
}

/// Whether the name of a component or a cross-section mentions a heater, a junction or a phase
/// shifter.
pub(super) fn shifts_phase(name: &str) -> bool {
    name.split('_')
        .any(|word| ["heater", "pin", "pn", "shifter"].contains(&word))
}

/// The distance in µm from an instance's origin to its middle, along its axis. This is a rough
/// figure for pictures, and is 0 unless the instance is an MZI.
pub(super) fn half_length(settings: &InstanceSettings<'_>) -> f64 {
    // An MZI's origin is at its input splitter. The bends and splitters make the whole MZI about 70
    // µm longer than `length_x`.
    let arm = settings.get("splitter").and(settings.get("length_x"));
    arm.and_then(|arm| arm.number(0.0..=1e6).ok())
        .map_or(0.0, |arm| (arm + 70.0) / 2.0)
}

/// Whether `port` has the name of an electrical port, such as `e1`, `l_e2`, `e1_0_3`, `pad` or
/// `heater_gnd`.
pub(super) fn is_electrical(port: &str) -> bool {
    port.split('_').any(|word| match word.strip_prefix('e') {
        Some(number) => !number.is_empty() && number.bytes().all(|it| it.is_ascii_digit()),
        None => ["pad", "sig", "gnd"].contains(&word),
    })
}
