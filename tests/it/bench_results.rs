//! The table and the plots with which `cargo bench` compares the strategies.

#[path = "../../benches/strategies/canvas.rs"]
mod canvas;
#[path = "../../benches/strategies/lines.rs"]
mod lines;
#[path = "../../benches/strategies/table.rs"]
mod table;
#[path = "../../benches/strategies/timing.rs"]
#[allow(
    dead_code,
    reason = "only the benches use the folders and some kinds of group"
)]
mod timing;
#[path = "../../benches/strategies/violin.rs"]
mod violin;

use timing::{Answers, BenchName, GroupKind, Timing};

/// The bench called `name`, whose two samples lie 1% below and above `seconds`. `endings` counts
/// the problems that were solved, that reached the limit, and that were given up.
fn timed(name: &str, seconds: f64, endings: [u64; 3]) -> Timing {
    let parts = Vec::from_iter(name.split('/'));
    let length = parts.get(2).map(|length| length.parse().unwrap());
    let [solved, at_limit, gave_up] = endings;
    Timing {
        name: BenchName {
            group: parts[0].into(),
            function: parts[1].into(),
            length,
        },
        kind: length.map_or(GroupKind::Family, |_| GroupKind::Lengths),
        answers: Answers {
            solved,
            at_limit,
            gave_up,
            pushes: 1_002_003,
        },
        samples: vec![0.99 * seconds, 1.01 * seconds],
    }
}

/// The rows of the printed table, with single spaces between the cells.
fn rows(timings: &[Timing]) -> Vec<String> {
    let text = table::text(timings);
    let rows = text.lines().filter(|line| line.contains("1,002,003"));
    rows.map(|row| Vec::from_iter(row.split_whitespace()).join(" "))
        .collect()
}

/// Each mean has a standard error of 1%, and Student's t for one degree of freedom is 12.706. The
/// interval therefore reaches a factor of exp(12.706 × 0.01 × √2) = 1.197 to either side.
#[test]
fn only_a_strategy_that_solved_everything_gets_a_ratio() {
    let timings = [
        timed("a/lemar", 4e-3, [5, 0, 0]),
        timed("a/fast", 1e-3, [5, 0, 0]),
        timed("a/hasty", 1e-6, [2, 1, 2]),
        timed("a/idle", 1e-9, [0, 0, 5]),
        timed("b/lemar", 2.0, [4, 1, 0]),
        timed("b/fast", 0.2, [5, 0, 0]),
        timed("c/lemar", 1e-7, [0, 0, 5]),
        timed("c/fast", 0.9999e-3, [5, 0, 0]),
        timed("d/fast", 1e-3, [5, 0, 0]),
    ];
    assert_eq!(
        rows(&timings),
        [
            "a lemar 5/5 4.00 ms 1 1,002,003",
            "a fast 5/5 1.00 ms 0.250 0.209 to 0.299 1,002,003",
            "a hasty 2/5 > 1.00 µs – 1,002,003 1 at the limit, 2 gave up",
            "a idle 0/5 – – 1,002,003 5 gave up",
            "b lemar 4/5 > 2.00 s – 1,002,003 1 at the limit",
            "b fast 5/5 200 ms < 0.120 1,002,003",
            "c lemar 0/5 – – 1,002,003 5 gave up",
            "c fast 5/5 1.00 ms – 1,002,003",
            "d fast 5/5 1.00 ms – 1,002,003",
        ]
    );
}

#[test]
fn the_csv_file_compares_equal_lengths_and_leaves_unknown_figures_blank() {
    let timings = [
        timed("a/lemar/10", 1.0, [5, 0, 0]),
        timed("a/lemar/20", 8.0, [3, 2, 0]),
        timed("a/fast/10", 2.0, [5, 0, 0]),
        timed("a/fast/20", 4.0, [5, 0, 0]),
    ];
    let csv = table::csv(&timings);
    let mut reader = csv::Reader::from_reader(&csv[..]);
    let header = reader.headers().unwrap().clone();
    let records = Vec::from_iter(reader.records().map(Result::unwrap));
    let column = |name: &str| {
        let place = header.iter().position(|it| it == name).unwrap();
        let numbers = records
            .iter()
            .map(|record| record[place].parse::<f64>().ok());
        Vec::from_iter(numbers.map(|number| number.map(|it| (it * 100.0).round() / 100.0)))
    };
    assert_eq!(column("seconds"), [Some(1.0), None, Some(2.0), Some(4.0)]);
    assert_eq!(column("seconds_spent"), [1.0, 8.0, 2.0, 4.0].map(Some));
    assert_eq!(column("ratio"), [Some(1.0), None, Some(2.0), None]);
    assert_eq!(column("ratio_low"), [None, None, Some(1.67), None]);
    assert_eq!(column("ratio_high"), [None, None, Some(2.39), Some(0.6)]);
}

/// The value of `attribute` in each of the elements of `svg` that satisfy `is_wanted`.
fn values(
    svg: &str,
    attribute: &str,
    is_wanted: fn(&roxmltree::Node<'_, '_>) -> bool,
) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    let nodes = document.descendants().filter(is_wanted);
    nodes
        .filter_map(|node| node.attribute(attribute).map(String::from))
        .collect()
}

#[test]
fn the_plots_mark_unsolved_problems_and_put_times_at_their_ticks() {
    let timings = [
        timed("a/x<y/10", 1e-3, [5, 0, 0]),
        timed("a/x<y/20", 1.0, [4, 1, 0]),
        timed("a/x<y/30", 1e-9, [0, 0, 5]),
    ];
    let timings = Vec::from_iter(&timings);

    let violins = violin::draw("a", &timings);
    let fills = values(&violins, "fill", |node| node.has_tag_name("polyline"));
    assert_eq!(fills, ["#1f78b4", "white"]);
    assert!(violins.contains("> 1.00 s, 4 of 5 solved") && violins.contains(">gave up<"));

    let lines = lines::draw("a", &timings);
    let fills = values(&lines, "fill", |node| node.has_tag_name("circle"));
    assert_eq!(fills, ["#000000", "white"]);
    let marks = values(&lines, "cy", |node| node.has_tag_name("circle"));
    let ticks = values(&lines, "y", |node| {
        matches!(node.text(), Some("1 ms" | "1 s"))
    });
    assert_eq!(marks, ticks);
}
