//! Builds a netlist part by part, and checks each part as it is added.

use std::sync::Arc;

use super::bypass::Bypass;
use super::chip::{Account, Coupler, Joint, Netlist, Parts, Placement};
use super::lengths::{GivenLengths, WaveguideLengths, in_picometres};
use super::shifters::{GivenShifters, describe};
use crate::mesh::lexicon::no_room;
use crate::mesh::shifter_places::{Heaters, ShifterPlaces};
use crate::mesh::terminal::TerminalName;
use crate::mesh::word::Word;
use crate::support::error::{Error, Result};
use crate::support::hash::IntMap;
use crate::support::input::quoted;

const MAX_COUPLERS: usize = 3_000_000;

/// A netlist that is being built. Its couplers are numbered in the order in which they were added.
#[derive(Default)]
pub(super) struct NetlistDraft {
    couplers: Vec<Coupler>,
    /// Maps a coupler's name to its index in `couplers`.
    numbers: IntMap<Word, u32>,
    /// The name of each port, and the number of the terminal that it is joined to.
    ports: Vec<(Word, u32)>,
    lengths: GivenLengths,
    bypasses: Vec<Bypass>,
    pub(super) shifters: GivenShifters,
    pub(super) caveats: Vec<String>,
    pub(super) account: Account,
}

impl Netlist {
    /// Builds a chip from its waveguides and its ports. A waveguide is a pair of terminals, such as
    /// `("c0,out0", "c1,in1")`. A port is a name and a terminal. A terminal that is not listed is a
    /// blind port.
    pub fn new<'a>(
        connections: impl IntoIterator<Item = (&'a str, &'a str)>,
        ports: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> Result<Self> {
        Self::placed(connections, ports, [])
    }

    /// Builds a chip from its waveguides and ports, and records where each coupler is drawn.
    pub(crate) fn placed<'a>(
        connections: impl IntoIterator<Item = (&'a str, &'a str)>,
        ports: impl IntoIterator<Item = (&'a str, &'a str)>,
        placements: impl IntoIterator<Item = (&'a str, Placement)>,
    ) -> Result<Self> {
        let mut draft = NetlistDraft::default();
        for (coupler, placement) in placements {
            draft.coupler(coupler).placement = Some(placement);
        }
        for (one, other) in connections {
            draft.connect(one, other)?;
        }
        for (name, terminal) in ports {
            draft.add_port(name, terminal)?;
        }
        draft.finish()
    }
}

impl NetlistDraft {
    /// The coupler called `name`, which is added if it is new.
    pub(super) fn coupler(&mut self, name: &str) -> &mut Coupler {
        let number = self.number(name);
        &mut self.couplers[number as usize]
    }

    pub(super) fn find(&mut self, name: &str) -> Option<&mut Coupler> {
        self.numbers
            .get(&Word::new(name))
            .map(|&number| &mut self.couplers[number as usize])
    }

    /// The index of the coupler called `name`, which is added if it is new.
    fn number(&mut self, name: &str) -> u32 {
        let name = Word::new(name);
        *self.numbers.entry(name).or_insert_with(|| {
            self.couplers.push(Coupler::new(name));
            self.couplers.len() as u32 - 1
        })
    }

    pub(super) fn connect(&mut self, one: &str, other: &str) -> Result<()> {
        let first = self.terminal(one)?;
        let second = self.terminal(other)?;
        self.join(one, first, Joint::Terminal(second))?;
        self.join(other, second, Joint::Terminal(first))
    }

    pub(super) fn add_port(&mut self, name: &str, terminal: &str) -> Result<()> {
        check_port_name(name)?;
        let number = self.terminal(terminal)?;
        // The port gets its real index in `finish`, once the ports are sorted.
        self.join(terminal, number, Joint::Port(0))?;
        self.ports.push((Word::new(name), number));
        Ok(())
    }

    pub(super) fn add_bypass(&mut self, bypass: Bypass) -> Result<()> {
        bypass
            .ports()
            .try_for_each(|name| check_port_name(&name.to_string()))?;
        self.bypasses.push(bypass);
        Ok(())
    }

    /// Sets the length of the waveguide that ends at `terminal`. The length is an integer.
    pub(super) fn set_length(&mut self, terminal: &str, length: u32) -> Result<()> {
        let (waveguide, joint) = self.waveguide(terminal)?;
        if let Joint::Port(_) = joint {
            return Err(Error::new(format!(
                "{} is at a port, and ports count 0; drop its length",
                quoted(terminal)
            )));
        }
        let before = self.lengths.units.insert(waveguide, length);
        check_same_length(terminal, length, before)
    }

    /// Gives the waveguide or the port at `terminal` its measured length in µm. Once any waveguide
    /// has a measured length, every waveguide without a measured length counts as 0 µm.
    pub(super) fn set_micrometres(&mut self, terminal: &str, length: f64) -> Result<()> {
        let (waveguide, _) = self.waveguide(terminal)?;
        let length = in_picometres(length);
        let before = self.lengths.picometres.insert(waveguide, length);
        check_same_length(terminal, length, before)
    }

    pub(super) fn has_micrometres(&self, terminal: &str) -> bool {
        let given = &self.lengths.picometres;
        !given.is_empty()
            && self
                .waveguide(terminal)
                .is_ok_and(|(it, _)| given.contains_key(&it))
    }

    pub(super) fn forget_micrometres(&mut self) {
        self.lengths.picometres.clear();
    }

    pub(super) fn set_heaters(&mut self, coupler: &str, heaters: Heaters) -> Result<()> {
        let Some(&number) = self.numbers.get(&Word::new(coupler)) else {
            let found = format!("there is no coupler {}", quoted(coupler));
            return Err(Error::new(format!("{found}; check its name, or drop it")));
        };
        self.shifters.couplers.insert(number, heaters);
        Ok(())
    }

    /// The name of each port, and the number of the terminal that it is joined to.
    pub(super) fn ports(&self) -> impl Iterator<Item = (Word, u32)> {
        self.ports.iter().copied()
    }

    /// Finds the waveguide that ends at the terminal named `text`. Returns the waveguide's key in
    /// `GivenLengths`, and the joint at the waveguide's other end.
    pub(super) fn waveguide(&self, text: &str) -> Result<(u32, Joint)> {
        let look_up = || {
            let (coupler, port) = text.rsplit_once(',')?;
            let number = *self.numbers.get(&Word::new(coupler))?;
            let coupler = &self.couplers[number as usize];
            let terminal = coupler.number_of(port)?;
            let own = 4 * number + terminal;
            match coupler.joints[terminal as usize] {
                Joint::Blind => None,
                joint @ Joint::Port(_) => Some((own, joint)),
                joint @ Joint::Terminal(other) => Some((own.min(other), joint)),
            }
        };
        look_up().ok_or_else(|| {
            Error::new(format!(
                "no waveguide ends at {}; name a terminal that has a connection",
                quoted(text)
            ))
        })
    }

    /// The number of the terminal called `text`. Its coupler is added if it is new.
    fn terminal(&mut self, text: &str) -> Result<u32> {
        let not_a_terminal = || {
            let cure =
                "write the coupler's name, a comma, and in0, in1, out0 or out1, or else o1 to o4";
            Error::new(format!(
                "{} is not a terminal of a 2×2 coupler; {cure}",
                quoted(text)
            ))
        };
        let halves = text
            .rsplit_once(',')
            .filter(|(name, _)| !name.trim().is_empty());
        let (name, port) = halves.ok_or_else(not_a_terminal)?;
        let number = self.number(name);
        let terminal = self.couplers[number as usize].use_terminal(port);
        Ok(4 * number + terminal.ok_or_else(not_a_terminal)?)
    }

    /// Connects `terminal` to `joint`. The terminal must not be connected yet. `text` is the
    /// terminal's name, for use in an error message.
    fn join(&mut self, text: &str, terminal: u32, joint: Joint) -> Result<()> {
        match std::mem::replace(joint_mut(&mut self.couplers, terminal), joint) {
            Joint::Blind => Ok(()),
            _ => Err(Error::new(format!(
                "terminal {} is used twice; give it one connection or port",
                quoted(text)
            ))),
        }
    }

    /// Checks the chip as a whole, and sorts its parts by name, so that the order in which they
    /// were added makes no difference.
    pub(super) fn finish(mut self) -> Result<Netlist> {
        self.check_size()?;
        let new_numbers = self.sort_couplers();
        let renumbered = |terminal: u32| 4 * new_numbers[terminal as usize / 4] + terminal % 4;
        for joint in self.couplers.iter_mut().flat_map(|it| &mut it.joints) {
            if let Joint::Terminal(other) = joint {
                *other = renumbered(*other);
            }
        }
        self.sort_ports()?;
        for (port, (_, terminal)) in (0..).zip(&mut self.ports) {
            *terminal = renumbered(*terminal);
            *joint_mut(&mut self.couplers, *terminal) = Joint::Port(port);
        }
        self.bypasses.sort_unstable_by_key(|bypass| bypass.from);
        let joints = self.couplers.iter().flat_map(|coupler| coupler.joints);
        let far_ends: Vec<_> = joints.map(Joint::terminal).collect();
        let mut parts = Parts {
            lengths: WaveguideLengths::new(self.lengths, &far_ends, renumbered)?,
            couplers: self.couplers,
            ports: self.ports,
            caveats: self.caveats,
            bypasses: self.bypasses,
            shifters: ShifterPlaces::default(),
            account: self.account,
        };
        parts.shifters = self.shifters.canonical(&parts, &new_numbers);
        let description = describe(&parts);
        parts.account.lines.extend(description);
        Ok(Netlist(Arc::new(parts)))
    }

    /// Refuses a chip that has no couplers or too many couplers. Also refuses a chip if one of its
    /// names did not fit into the lexicon.
    fn check_size(&self) -> Result<()> {
        let count = self.couplers.len();
        if !(1..=MAX_COUPLERS).contains(&count) {
            let cure = format!("list \"connections\" and \"ports\" of 1 to {MAX_COUPLERS}");
            return Err(Error::new(format!(
                "the netlist has {count} couplers; {cure}"
            )));
        }
        let port_names = self.ports.iter().map(|(name, _)| name);
        let mut names = self.numbers.keys().chain(port_names);
        if !names.all(|name| name.is_stored()) {
            return Err(no_room());
        }
        Ok(())
    }

    /// Sorts the couplers by name, and returns the new index for each old index.
    fn sort_couplers(&mut self) -> Vec<u32> {
        self.couplers.sort_unstable_by_key(|coupler| coupler.name);
        let mut new_numbers = vec![0; self.couplers.len()];
        for (new, coupler) in (0..).zip(&self.couplers) {
            new_numbers[self.numbers[&coupler.name] as usize] = new;
        }
        new_numbers
    }

    /// Sorts the ports by name, and refuses two with the same name.
    fn sort_ports(&mut self) -> Result<()> {
        self.ports.sort_unstable();
        for pair in self.ports.windows(2) {
            if let [(name, _), (next, _)] = pair
                && name == next
            {
                let name = quoted(&name.to_string());
                return Err(Error::new(format!(
                    "two ports are called {name}; rename one"
                )));
            }
        }
        Ok(())
    }
}

fn joint_mut(couplers: &mut [Coupler], terminal: u32) -> &mut Joint {
    &mut couplers[terminal as usize / 4].joints[terminal as usize % 4]
}

fn check_port_name(name: &str) -> Result<()> {
    if name.trim().is_empty() || TerminalName::split(name).is_some() {
        let cure = "write the port's name first, and its terminal second";
        return Err(Error::new(format!(
            "{} cannot be the name of a port; {cure}",
            quoted(name)
        )));
    }
    Ok(())
}

/// Refuses `length` if it differs from `before`, the length that the waveguide was given earlier. A
/// waveguide's length may be given at both of its terminals, as long as the two values agree.
fn check_same_length<T: PartialEq>(terminal: &str, length: T, before: Option<T>) -> Result<()> {
    match before.filter(|before| *before != length) {
        Some(_) => Err(Error::new(format!(
            "the waveguide at {} has two different lengths; keep one",
            quoted(terminal)
        ))),
        None => Ok(()),
    }
}
