//! The picture of a search: how often it pushed each waveguide.

use super::picture::{PAGE_WIDTH, Picture, shortened, stroke};
use crate::problem::{Instance, Solution};
use crate::support::hash::IntMap;
use crate::support::text::thousands;

/// The least count of each class, and its colour. They are the same in every picture, so that two
/// can be compared, and each is darker and wider than the one before.
const CLASSES: [(u64, &str); 7] = [
    (1, "#b7d7ee"),
    (2, "#8dbde0"),
    (4, "#5ea0d0"),
    (16, "#3380bd"),
    (64, "#1560a0"),
    (256, "#0a4078"),
    (4096, "#041f44"),
];
const ROUTE: &str = "#d55e00";

/// The `pushes` on each waveguide, as [`Router::route_counting`](crate::Router::route_counting)
/// gives them, under the paths of `solution`.
/// A large mesh is cut down to the part that was searched.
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
    picture.shown[0] = false;
    let mut scale = Vec::new();
    for (class, &(least, colour)) in CLASSES.iter().enumerate() {
        let next = CLASSES.get(class + 1).map(|next| next.0);
        let width = 4.0 + 1.2 * class as f64;
        let arcs = visited
            .iter()
            .filter(|&&(_, count)| count >= least && next.is_none_or(|next| count < next));
        picture.waveguides(arcs.map(|&(arc, _)| arc), &stroke(colour, width));
        let range = match next.map(|next| next - 1) {
            Some(most) if most == least => thousands(least),
            Some(most) => format!("{}–{}", thousands(least), thousands(most)),
            None => format!("{} or more", thousands(least)),
        };
        if visited.iter().any(|&(_, count)| count >= least) {
            scale.push((
                format!(r#"<path d="M-6 0h12" {}/>"#, stroke(colour, width)),
                range,
            ));
        }
    }
    let mut key = Vec::new();
    for path in paths.iter().filter(|path| !path.is_empty()) {
        picture.path(path, 0, ROUTE, "");
        key = vec![(
            format!(r#"<path d="M-11 0h22" {}/>"#, stroke(ROUTE, 2.6)),
            "route".into(),
        )];
    }
    let nets = instance.fixed.iter().flatten();
    let pins = nets.flat_map(|net| net.pins().zip([0].into_iter().chain(std::iter::repeat(1))));
    let marks = [
        (
            r##"<circle r="4" fill="#fff" stroke="#000" stroke-width="1.6"/>"##,
            "source",
        ),
        (
            r##"<path d="M-4-4h8v8h-8z" fill="#000" stroke="#fff"/>"##,
            "sink",
        ),
    ];
    pins.for_each(|(pin, kind)| picture.mark(picture.middle(pin), marks[kind].0));
    key.extend(
        marks
            .into_iter()
            .filter(|_| instance.fixed.is_some())
            .map(|(mark, text)| (mark.into(), text.into())),
    );
    let mut legend = vec![scale, key];
    if let elsewhere @ 1.. = solution.stats.pushes.saturating_sub(pushes.iter().sum()) {
        let text = format!(
            "not drawn: {} pushes that belong to no one waveguide",
            thousands(elsewhere)
        );
        legend.push(vec![(String::new(), text)]);
    }
    let name = shortened(&solution.name);
    let total = thousands(solution.stats.pushes);
    let title = format!(
        "{name}: {} in {total} pushes. On each waveguide:",
        solution.status
    );
    picture.finish(title.trim_start_matches(": "), legend, PAGE_WIDTH)
}
