//! The picture of a search, which shows the number of pushes on each waveguide.

use super::legend::LegendEntry;
use super::picture::{PAGE_WIDTH, Picture, line_swatch, shortened, stroke};
use super::symbol::CouplerSymbol;
use crate::mesh::ArcId;
use crate::problem::{Instance, Solution};
use crate::support::hash::IntMap;
use crate::support::text::thousands;

/// The colour scale for push counts. Each entry holds the lowest count of a class, and the colour
/// of that class. All pictures use the same scale, so that two searches can be compared.
const CLASSES: [(u64, &str); 7] = [
    (1, "#b7d7ee"),
    (2, "#8dbde0"),
    (4, "#5ea0d0"),
    (16, "#3380bd"),
    (64, "#1560a0"),
    (256, "#0a4078"),
    (4096, "#041f44"),
];
const ROUTE_COLOUR: &str = "#d55e00";
const SOURCE_MARK: &str = r##"<circle r="4" fill="#fff" stroke="#000" stroke-width="1.6"/>"##;
const SINK_MARK: &str = r##"<path d="M-4-4h8v8h-8z" fill="#000" stroke="#fff"/>"##;

/// Draws a search as SVG. Each waveguide is coloured by its count in `pushes`, and the paths of
/// `solution` are drawn on top. [`Router::route_counting`](crate::Router::route_counting) returns
/// the counts. A large mesh is cropped to the part that was searched.
pub fn draw_search(instance: &Instance, solution: &Solution, pushes: &[u64]) -> String {
    let graph = instance.graph();
    let nets = solution
        .partial
        .as_ref()
        .map_or(&solution.nets, |partial| &partial.nets);
    let paths: Vec<_> = nets
        .iter()
        .flat_map(|net| &net.paths)
        .filter_map(|path| graph.path(path))
        .collect();
    let visited: Vec<_> = graph
        .arcs()
        .step_by(2)
        .zip(pushes.iter().copied())
        .filter(|&(_, count)| count > 0)
        .collect();
    let focus: Vec<_> = visited
        .iter()
        .map(|&(arc, _)| arc)
        .chain(paths.concat())
        .collect();
    let mut picture = Picture::new(graph, &IntMap::default(), &focus);
    picture.symbols.remove(&CouplerSymbol::Idle);
    let scale = draw_pushes(&mut picture, &visited);
    let mut key = draw_routes(&mut picture, &paths);
    key.extend(draw_pins(&mut picture, instance));
    let mut legend = vec![scale, key];
    if let elsewhere @ 1.. = solution.stats.pushes.saturating_sub(pushes.iter().sum()) {
        let text = format!(
            "not drawn: {} pushes that belong to no one waveguide",
            thousands(elsewhere)
        );
        legend.push(vec![LegendEntry::note(text)]);
    }
    let name = shortened(&solution.name);
    let total = thousands(solution.stats.pushes);
    let title = format!(
        "{name}: {} in {total} pushes. On each waveguide:",
        solution.status
    );
    picture.finish(title.trim_start_matches(": "), legend, PAGE_WIDTH)
}

/// Colours each `visited` waveguide by its number of pushes. Returns the legend entries for the
/// colour scale, which ends at the highest class in the picture.
fn draw_pushes(picture: &mut Picture<'_>, visited: &[(ArcId, u64)]) -> Vec<LegendEntry> {
    let mut scale = Vec::new();
    for (class, &(least, colour)) in CLASSES.iter().enumerate() {
        let most = CLASSES.get(class + 1).map(|(next, _)| next - 1);
        let counts = least..=most.unwrap_or(u64::MAX);
        let stroke = stroke(colour, 4.0 + 1.2 * class as f64);
        let in_class = visited.iter().filter(|(_, count)| counts.contains(count));
        picture.waveguides(in_class.map(|&(arc, _)| arc), &stroke);
        let range = match most {
            Some(most) if most == least => thousands(least),
            Some(most) => format!("{}–{}", thousands(least), thousands(most)),
            None => format!("{} or more", thousands(least)),
        };
        if visited.iter().any(|&(_, count)| count >= least) {
            let swatch = format!(r#"<path d="M-6 0h12" {stroke}/>"#);
            scale.push(LegendEntry::new(swatch, range));
        }
    }
    scale
}

fn draw_routes(picture: &mut Picture<'_>, paths: &[Vec<ArcId>]) -> Vec<LegendEntry> {
    if paths.iter().all(Vec::is_empty) {
        return Vec::new();
    }
    for path in paths.iter().filter(|path| !path.is_empty()) {
        picture.path(path, 0, ROUTE_COLOUR, "");
    }
    vec![LegendEntry::new(line_swatch(ROUTE_COLOUR), "route")]
}

/// Marks the sources and the sinks, if the problem fixes all its pins.
fn draw_pins(picture: &mut Picture<'_>, instance: &Instance) -> Vec<LegendEntry> {
    let Some(nets) = &instance.fixed else {
        return Vec::new();
    };
    for net in nets {
        picture.mark(picture.middle(net.source), SOURCE_MARK);
        for sink in &net.sinks {
            picture.mark(picture.middle(sink.arc), SINK_MARK);
        }
    }
    vec![
        LegendEntry::new(SOURCE_MARK, "source"),
        LegendEntry::new(SINK_MARK, "sink"),
    ]
}
