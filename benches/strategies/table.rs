//! The table of every strategy against `lemar`, as text and as CSV.

use serde::Serialize;

use super::timing::{GroupKind, Timing, three_digits};

const BASELINE: &str = "lemar";

const HEADER: [&str; 8] = [
    "family",
    "strategy",
    "solved",
    "time",
    "ratio",
    "95% interval",
    "pushes",
    "unsolved",
];
/// The columns that hold words. The other columns hold numbers, and are aligned to the right.
const WORD_COLUMNS: [usize; 3] = [0, 1, 7];
const NOTES: &str = "\
The time and the pushes are totals over the problems. The ratio is the time divided by lemar's time.
The interval covers only the noise of the timing, and not the choice of problems.
A strategy that left problems unsolved gets no ratio, and its time is only a lower bound (>).
If lemar left problems unsolved, a ratio is only an upper bound (<).
A strategy that gave up on every problem has no time. If that strategy is lemar, there is no ratio.
";

/// A strategy's mean time divided by the baseline's mean time, with a 95% confidence interval.
#[derive(Clone, Copy)]
struct Ratio {
    value: f64,
    low: f64,
    high: f64,
}

impl Ratio {
    /// Applies Student's t-distribution to the logarithm of the ratio. The degrees of freedom come
    /// from the bench with fewer samples, which errs towards a wider interval.
    fn of(timing: &Timing, baseline: &Timing) -> Self {
        let variance = |it: &Timing| it.spread().powi(2) / it.samples.len() as f64;
        let error = (variance(timing) + variance(baseline)).sqrt();
        let freedom = timing.samples.len().min(baseline.samples.len()) - 1;
        let margin = (distrs::StudentsT::ppf(0.975, freedom as f64) * error).exp();
        let value = timing.mean() / baseline.mean();
        Self {
            value,
            low: value / margin,
            high: value * margin,
        }
    }
}

/// What is known about a strategy's time in relation to the baseline's time.
#[derive(Clone, Copy)]
enum Comparison {
    /// The strategy is the baseline, and solved every problem.
    Baseline,
    /// The strategy and the baseline both solved every problem.
    Ratio(Ratio),
    /// Only the strategy solved every problem, so the true ratio is below this number.
    Below(f64),
    Unknown,
}

impl Comparison {
    /// Compares `timing` with the baseline's bench on the same problems, if `all` has that bench.
    fn of(timing: &Timing, all: &[Timing]) -> Self {
        let name = &timing.name;
        let baseline = all.iter().find(|it| {
            it.name.function == BASELINE
                && it.name.group == name.group
                && it.name.length == name.length
        });
        match baseline {
            _ if !timing.answers.are_complete() => Self::Unknown,
            _ if name.function == BASELINE => Self::Baseline,
            Some(it) if it.answers.are_complete() => Self::Ratio(Ratio::of(timing, it)),
            Some(it) if it.is_informative() => Self::Below(Ratio::of(timing, it).high),
            _ => Self::Unknown,
        }
    }
}

/// The table as text. To stay short, the text shows only the families' own groups, unless
/// `timings` has none of those groups.
pub fn text(timings: &[Timing]) -> String {
    let mut shown = Vec::from_iter(timings.iter().filter(|it| it.kind == GroupKind::Family));
    if shown.is_empty() {
        shown.extend(timings);
    }
    let mut rows = vec![HEADER.map(String::from)];
    rows.extend(shown.iter().map(|timing| cells(timing, timings)));
    let mut text = format!("{}\n{NOTES}", aligned(&rows));
    if shown.iter().all(|it| it.name.function != BASELINE) {
        text += "This run did not time lemar, so there are no ratios.\n";
    }
    if shown.len() < timings.len() {
        text += "The CSV file also has the groups cloned-FAMILY and length-FAMILY, if they ran.\n";
    }
    text
}

/// The cells of the row for `timing`, in the order of `HEADER`.
fn cells(timing: &Timing, all: &[Timing]) -> [String; 8] {
    let Timing { name, answers, .. } = timing;
    let (ratio, interval) = match Comparison::of(timing, all) {
        Comparison::Baseline => ("1".into(), String::new()),
        Comparison::Ratio(Ratio { value, low, high }) => {
            let interval = format!("{} to {}", three_digits(low), three_digits(high));
            (three_digits(value), interval)
        }
        Comparison::Below(bound) => (format!("< {}", three_digits(bound)), String::new()),
        Comparison::Unknown => ("–".into(), String::new()),
    };
    let length = name.length.map(|length| format!("/{length}"));
    [
        name.group.clone() + &length.unwrap_or_default(),
        name.function.clone(),
        format!("{}/{}", answers.solved, answers.problems()),
        timing.time_text(),
        ratio,
        interval,
        with_commas(answers.pushes),
        answers.shortfall(),
    ]
}

fn with_commas(number: u64) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{},{:03}", with_commas(thousands), number % 1000),
    }
}

/// Lays out `rows` in columns, with an empty line before each family.
fn aligned(rows: &[[String; 8]]) -> String {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths = Vec::from_iter((0..HEADER.len()).filter_map(width));
    let mut text = String::new();
    for family in rows.chunk_by(|one, next| one[0] == next[0]) {
        text.push('\n');
        for row in family {
            let mut line = String::new();
            for (column, (cell, &width)) in row.iter().zip(&widths).enumerate() {
                if WORD_COLUMNS.contains(&column) {
                    line += &format!("{cell:<width$}  ");
                } else {
                    line += &format!("{cell:>width$}  ");
                }
            }
            text += line.trim_end();
            text.push('\n');
        }
    }
    text
}

/// One line of the CSV file.
#[derive(Serialize)]
struct Record<'a> {
    group: &'a str,
    length: Option<u32>,
    strategy: &'a str,
    problems: u64,
    solved: u64,
    at_limit: u64,
    gave_up: u64,
    pushes: u64,
    /// The time to solve every problem. It is blank if a problem stayed unsolved.
    seconds: Option<f64>,
    seconds_spent: f64,
    ratio: Option<f64>,
    ratio_low: Option<f64>,
    ratio_high: Option<f64>,
}

impl<'a> Record<'a> {
    fn of(timing: &'a Timing, all: &[Timing]) -> Self {
        let Timing { name, answers, .. } = timing;
        let [ratio, ratio_low, ratio_high] = match Comparison::of(timing, all) {
            Comparison::Baseline => [Some(1.0), None, None],
            Comparison::Ratio(Ratio { value, low, high }) => [value, low, high].map(Some),
            Comparison::Below(bound) => [None, None, Some(bound)],
            Comparison::Unknown => [None; 3],
        };
        Self {
            group: &name.group,
            length: name.length,
            strategy: &name.function,
            problems: answers.problems(),
            solved: answers.solved,
            at_limit: answers.at_limit,
            gave_up: answers.gave_up,
            pushes: answers.pushes,
            seconds: answers.are_complete().then(|| timing.mean()),
            seconds_spent: timing.mean(),
            ratio,
            ratio_low,
            ratio_high,
        }
    }
}

/// The table as CSV, with one line for each of the `timings`.
pub fn csv(timings: &[Timing]) -> Vec<u8> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for timing in timings {
        let record = Record::of(timing, timings);
        writer
            .serialize(record)
            .expect("a record has only plain fields");
    }
    writer.into_inner().expect("writing to memory succeeds")
}
