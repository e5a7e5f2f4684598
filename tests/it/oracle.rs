//! Tiny random circuits, decided by trying every state of every coupler. It shares nothing with the library.
//!
//! Terminal `4c + t` belongs to coupler `c`, with `t` counting `in0`, `in1`, `out0`, `out1`.

use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::support::below;

const TERMINALS: [&str; 4] = ["in0", "in1", "out0", "out1"];
const STATES: [&str; 4] = ["bar", "cross", "partial", "dead"];
const PARTIAL: usize = 2;
const DEAD: usize = 3;
const SPLITTER: usize = 4;

#[derive(Clone, Copy, PartialEq)]
enum Arc {
    Enters(usize),
    Leaves(usize),
}

#[derive(Clone, Copy, PartialEq)]
enum Pin {
    Arc(Arc),
    Any,
    /// Terminal `4s + t` of splitter `s`.
    Splitter(usize),
}

#[derive(Clone)]
struct Net {
    source: Pin,
    sinks: Vec<(Pin, Option<[usize; 2]>)>,
}

#[derive(Clone)]
pub struct Circuit {
    partner: Vec<Option<usize>>,
    blind: Option<usize>,
    fault: Option<(usize, usize)>,
    splitters: usize,
    /// A net that was dropped keeps its number.
    nets: Vec<Option<Net>>,
    /// The first path, less the second, is this long.
    relation: Option<([(usize, usize); 2], i32)>,
    drains: bool,
}

pub struct Routing {
    pub wire: u64,
    /// Over all paths, in hundredths of a decibel.
    pub loss: u64,
    /// For each net, a bit for each of its arcs, mixed with `Circuit::start`.
    pub arcs: [u64; 6],
}

fn loss(coupler: usize) -> u64 {
    [31, 0, 70, 45, 12, 58, 33][coupler]
}

impl Arc {
    fn bit(self) -> u64 {
        match self {
            Self::Enters(at) => 1 << at,
            Self::Leaves(at) => 1 << (32 + at),
        }
    }
}

fn shuffled(count: usize, dice: &mut ChaCha8Rng) -> Vec<usize> {
    let mut all: Vec<_> = (0..count).collect();
    (1..count).for_each(|last| all.swap(last, below(dice, last + 1)));
    all
}

impl Circuit {
    fn bare(couplers: usize, ports: usize, dice: &mut ChaCha8Rng) -> (Self, Vec<usize>) {
        let (terminals, mut partner) = (shuffled(4 * couplers, dice), vec![None; 4 * couplers]);
        terminals[ports..].chunks(2).for_each(|it| (partner[it[0]], partner[it[1]]) = (Some(it[1]), Some(it[0])));
        let blind = (below(dice, 2) == 0).then_some(terminals[0]);
        let fault = (below(dice, 3) == 0).then(|| (below(dice, couplers), [0, 1, DEAD][below(dice, 3)]));
        let circuit = Self { partner, blind, fault, splitters: 0, nets: Vec::new(), relation: None, drains: true };
        (circuit, terminals[1..ports].into())
    }

    /// Lines and trees between ports and inner pins. Two pins may clash, and the library then refuses it.
    pub fn of_nets(dice: &mut ChaCha8Rng) -> Self {
        let (mut circuit, mut ports) = Self::bare(6 + below(dice, 2), 8, dice);
        for _ in 0..1 + below(dice, 3) {
            let mut pin = |is_source: bool, dice: &mut ChaCha8Rng| {
                let inner = below(dice, circuit.partner.len());
                let port = if circuit.partner[inner].is_some() && below(dice, 3) == 0 { None } else { ports.pop() };
                let at_port = port.map(if is_source { Arc::Enters } else { Arc::Leaves });
                Pin::Arc(at_port.unwrap_or(Arc::Enters(inner)))
            };
            let source = pin(true, dice);
            let sinks = (0..[1, 1, 1, 2, 2, 3][below(dice, 6)]).map(|_| {
                let least = 1 + below(dice, 5);
                (pin(false, dice), [None, None, Some([least; 2]), Some([least, least + 3])][below(dice, 4)])
            });
            circuit.nets.push(Some(Net { source, sinks: sinks.collect() }));
        }
        let paths: Vec<_> =
            circuit.live().flat_map(|(net, it)| (0..it.sinks.len()).map(move |sink| (net, sink))).collect();
        if let ([one, other, ..], 0) = (&shuffled(paths.len(), dice)[..], below(dice, 3)) {
            circuit.relation = Some(([paths[*one], paths[*other]], below(dice, 5) as i32 - 2));
        }
        circuit
    }

    /// One or two splitters that are to be placed, wired at random.
    pub fn of_splitters(dice: &mut ChaCha8Rng) -> Self {
        let (mut circuit, mut ports) = Self::bare(5, 4 + 2 * below(dice, 2), dice);
        (circuit.splitters, circuit.drains) = (1 + below(dice, 2), below(dice, 4) > 0);
        let mut terminals = shuffled(4 * circuit.splitters, dice);
        terminals.truncate(3 * circuit.splitters - below(dice, 2));
        while let Some(own) = terminals.pop().map(Pin::Splitter) {
            let mut outside = |arc: fn(usize) -> Arc, dice: &mut ChaCha8Rng| {
                ports.pop().filter(|_| below(dice, 2) == 0).map_or(Pin::Any, |port| Pin::Arc(arc(port)))
            };
            let (source, sink) = match below(dice, 4) {
                0 => (outside(Arc::Enters, dice), own),
                1 => (own, outside(Arc::Leaves, dice)),
                _ => (own, terminals.pop().map_or(Pin::Any, Pin::Splitter)),
            };
            let length = (below(dice, 3) == 0).then(|| [1 + below(dice, 4); 2]);
            circuit.nets.push(Some(Net { source, sinks: vec![(sink, length)] }));
        }
        if circuit.nets.len() > 1 && below(dice, 2) == 0 {
            circuit.relation = Some(([(0, 0), (1, 0)], below(dice, 5) as i32 - 2));
        }
        circuit
    }

    fn live(&self) -> impl Iterator<Item = (usize, &Net)> {
        self.nets.iter().enumerate().filter_map(|(number, net)| Some((number, net.as_ref()?)))
    }

    /// With only the nets of these names.
    pub fn only(&self, names: &[&String]) -> Self {
        let mut part = self.clone();
        let is_kept = |net: usize| names.contains(&&format!("n{net}"));
        (0..self.nets.len()).filter(|&net| !is_kept(net)).for_each(|net| part.nets[net] = None);
        part.relation.take_if(|(paths, _)| !paths.iter().all(|path| is_kept(path.0)));
        part
    }

    pub fn to_json(&self) -> String {
        let terminal = |at: usize| format!("c{},{}", at / 4, TERMINALS[at % 4]);
        let pin = |pin| match pin {
            Pin::Arc(Arc::Enters(at)) if self.partner[at].is_some() => terminal(at),
            Pin::Arc(Arc::Enters(at) | Arc::Leaves(at)) => format!("p{at}"),
            Pin::Any => "any".into(),
            Pin::Splitter(at) => format!("s{}.{}", at / 4, TERMINALS[at % 4]),
        };
        let mut mesh = json!({"shape": "netlist", "connections": {}, "ports": {}});
        for (at, &partner) in self.partner.iter().enumerate().filter(|&(at, _)| Some(at) != self.blind) {
            match partner {
                Some(other) if at < other => mesh["connections"][terminal(at)] = terminal(other).into(),
                Some(_) => {}
                None => mesh["ports"][format!("p{at}")] = terminal(at).into(),
            }
        }
        let sink = |&(to, length): &(Pin, Option<[usize; 2]>)| {
            length.map_or(json!({"pin": pin(to)}), |length| json!({"pin": pin(to), "length": length}))
        };
        let net = |(number, net): (usize, &Net)| {
            let sinks = Value::from_iter(net.sinks.iter().map(sink));
            json!({"name": format!("n{number}"), "source": pin(net.source), "sinks": sinks})
        };
        let path = |(net, sink): (usize, usize)| json!([[format!("n{net}"), sink]]);
        let relation =
            self.relation.map(|([a, b], length)| json!({"add": path(a), "subtract": path(b), "length": length}));
        let fault =
            self.fault.map(|(coupler, state)| json!({"coupler": format!("c{coupler}"), "state": STATES[state]}));
        let splitters = (0..self.splitters).map(|number| json!({"name": format!("s{number}"), "ratio": 0.3}));
        let problem = json!({
            "mesh": mesh, "faults": Value::from_iter(fault), "splitters": Value::from_iter(splitters), "drains": self.drains,
            "nets": Value::from_iter(self.live().map(net)), "relations": Value::from_iter(relation),
        });
        problem.to_string()
    }

    /// The least wire length, if there is any routing.
    pub fn least_wire(&self) -> Option<u64> {
        self.routings().iter().map(|routing| routing.wire).min()
    }

    /// The losses that `Routing::loss` goes by, for a problem file.
    pub fn losses(&self) -> Value {
        (0..self.partner.len() / 4).map(|coupler| (format!("c{coupler}"), loss(coupler) as f64 / 100.0)).collect()
    }

    /// `Routing::arcs` for the paths of a net.
    pub fn arcs(&self, paths: &[Vec<lmroute::ArcName>]) -> u64 {
        let arc = |name: String| match name[1..].split_once(',') {
            Some((coupler, end)) => {
                Arc::Enters(4 * coupler.parse::<usize>().unwrap() + TERMINALS.iter().position(|&it| it == end).unwrap())
            }
            None => Arc::Leaves(name[1..].parse().unwrap()),
        };
        paths.iter().flatten().fold(0, |bits, name| bits | arc(name.to_string()).bit())
            ^ self.start(arc(paths[0][0].to_string()))
    }

    /// Tells apart the rings that run over the same arcs from different splitters.
    fn start(&self, arc: Arc) -> u64 {
        if matches!(arc, Arc::Enters(at) if self.partner[at].is_some()) {
            arc.bit().wrapping_mul(0x9E37_79B9_7F4A_7C15)
        } else {
            0
        }
    }

    /// Every legal routing, most of them many times.
    pub fn routings(&self) -> Vec<Routing> {
        let (couplers, kinds) =
            (self.partner.len() / 4, 2 + usize::from(self.live().any(|(_, net)| net.sinks.len() > 1)));
        let digits = |base: usize, count: usize| {
            (0..base.pow(count as u32))
                .map(move |all| Vec::from_iter((0..count as u32).map(|it| all / base.pow(it) % base)))
        };
        let all_states: Vec<_> = digits(kinds, couplers).collect();
        let mut routings = Vec::new();
        // A site is a coupler, which end of it is `in`, and which terminal is 0 at each end.
        for sites in digits(8 * couplers, self.splitters) {
            let is_taken = |coupler| sites.iter().filter(|&site| site / 8 == coupler).count();
            if (0..couplers).any(|coupler| is_taken(coupler) > usize::from(self.fault.is_none_or(|it| it.0 != coupler)))
            {
                continue;
            }
            for mut states in all_states.iter().filter(|it| sites.iter().all(|site| it[site / 8] == 0)).cloned() {
                self.fault.into_iter().for_each(|(coupler, state)| states[coupler] = state);
                sites.iter().for_each(|site| states[site / 8] = SPLITTER);
                routings
                    .extend(Light { circuit: self, states, sites: &sites, lit: 0, arcs: [0; 2], loss: 0 }.routing());
            }
        }
        routings
    }
}

/// A circuit with every coupler set.
struct Light<'a> {
    circuit: &'a Circuit,
    states: Vec<usize>,
    sites: &'a [usize],
    /// A bit for each terminal whose waveguide carries a net.
    lit: u64,
    /// The arcs followed for the latest net, and their opposites.
    arcs: [u64; 2],
    loss: u64,
}

impl Light<'_> {
    fn after(&self, terminal: usize) -> Arc {
        self.circuit.partner[terminal].map_or(Arc::Leaves(terminal), Arc::Enters)
    }

    fn reversed(&self, arc: Arc) -> Arc {
        match arc {
            Arc::Enters(at) => self.after(at),
            Arc::Leaves(at) => Arc::Enters(at),
        }
    }

    fn on_chip(&self, terminal: usize) -> usize {
        let (site, end) = (self.sites[terminal / 4], terminal / 2 % 2);
        site / 8 * 4 + 2 * (end ^ (site >> 2 & 1)) + ((terminal ^ site >> end) & 1)
    }

    fn bits(&self, (Arc::Enters(at) | Arc::Leaves(at)): Arc) -> u64 {
        1 << at | self.circuit.partner[at].map_or(0, |other| 1 << other)
    }

    /// Follows `arc` on to the `sinks`, where `None` is any port, and notes their lengths. All light must end in one.
    fn follow(
        &mut self,
        arc: Arc,
        (before, lost): (usize, u64),
        sinks: &[Option<Arc>],
        lengths: &mut [Option<usize>],
    ) -> Option<()> {
        let (bits, Arc::Enters(at) | Arc::Leaves(at)) = (self.bits(arc), arc);
        (self.lit & bits == 0 && self.circuit.blind != Some(at)).then_some(())?;
        self.lit |= bits;
        self.arcs = [self.arcs[0] | arc.bit(), self.arcs[1] | self.reversed(arc).bit()];
        let length = before + bits.count_ones() as usize - 1;
        if let Some(sink) = sinks.iter().position(|sink| sink.unwrap_or(Arc::Leaves(at)) == arc) {
            lengths[sink] = Some(length);
            self.loss += lost;
            return Some(());
        }
        let crossings = match self.states[at / 4] {
            _ if arc == Arc::Leaves(at) => return None,
            DEAD | SPLITTER => return None,
            PARTIAL => 0..=1,
            state => state..=state,
        };
        crossings.into_iter().try_for_each(|crosses| {
            self.follow(self.after(at ^ 2 ^ crosses), (length, lost + loss(at / 4)), sinks, lengths)
        })
    }

    fn is_drained(&self, mut arc: Arc) -> bool {
        while self.lit & self.bits(arc) == 0 {
            let Arc::Enters(at) = arc else { return true };
            match self.states[at / 4] {
                state @ (0 | 1) => arc = self.after(at ^ 2 ^ state),
                state => return state == DEAD,
            }
        }
        false
    }

    fn routing(mut self) -> Option<Routing> {
        let mut arcs = [0; 6];
        let (circuit, mut all_lengths) = (self.circuit, [[None; 3]; 6]);
        for (number, net) in circuit.live() {
            let entering = |pin, is_source: bool| match pin {
                Pin::Arc(arc) => Some(arc),
                Pin::Any => None,
                Pin::Splitter(at) if is_source => Some(self.after(self.on_chip(at))),
                Pin::Splitter(at) => Some(Arc::Enters(self.on_chip(at))),
            };
            let sinks: Vec<_> = net.sinks.iter().map(|sink| entering(sink.0, false)).collect();
            let splitter = if let Pin::Splitter(at) = net.source { loss(self.sites[at / 4] / 8) } else { 0 };
            let first = entering(net.source, true);
            match first {
                Some(source) => self.follow(source, (0, splitter), &sinks, &mut all_lengths[number])?,
                None => self.follow(self.reversed(sinks[0]?), (0, 0), &[None], &mut all_lengths[number])?,
            }
            arcs[number] = std::mem::take(&mut self.arcs)[usize::from(net.source == Pin::Any)]
                ^ first.map_or(0, |arc| circuit.start(arc));
            for (&(_, wanted), length) in net.sinks.iter().zip(all_lengths[number]) {
                length.filter(|length| wanted.is_none_or(|[least, most]| (least..=most).contains(length)))?;
            }
        }
        if let Some((paths, difference)) = circuit.relation {
            let [first, second] = paths.map(|(net, sink)| all_lengths[net][sink]);
            (first? as i32 - second? as i32 == difference).then_some(())?;
        }
        let pins: Vec<_> = circuit.live().flat_map(|(_, net)| [net.source, net.sinks[0].0]).collect();
        for (_, net) in circuit.live().filter(|_| circuit.drains) {
            let Pin::Splitter(arrival) = net.sinks[0].0 else { continue };
            let mut spare = [arrival ^ 2, arrival ^ 3].into_iter().filter(|&at| !pins.contains(&Pin::Splitter(at)));
            spare.all(|at| self.is_drained(self.after(self.on_chip(at)))).then_some(())?;
        }
        let inner = (0..circuit.partner.len()).filter(|&at| circuit.partner[at].is_some() && self.lit >> at & 1 == 1);
        Some(Routing { wire: inner.count() as u64 / 2, loss: self.loss, arcs })
    }
}
