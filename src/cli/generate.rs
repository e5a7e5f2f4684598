//! `lmroute generate`: generates problems of one family from a seed, and prints them.

use std::io::Write;

use clap::{Arg, ArgMatches, Command};

use super::exit::{CommandResult, Exit};
use super::own::additions;
use crate::generators::{FAMILIES, PARAMETERS};

/// Generate problems of one family from a seed, and print them as JSON Lines
#[derive(clap::Args)]
#[command(after_help = family_help())]
pub(super) struct Args {
    /// One of the families below
    family: String,
    /// The number of problems to print
    #[arg(long, value_name = "N", default_value_t = 1)]
    count: u64,
    /// The seed of the generator; the same seed gives the same problems
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    parameters: ParameterFlags,
}

pub(super) fn run(args: &Args, out: &mut impl Write) -> CommandResult {
    let mut generator = additions().family(&args.family)?;
    for (name, value) in &args.parameters.0 {
        generator.set(name, value)?;
    }
    for index in 0..args.count {
        writeln!(out, "{}", generator.instance(args.seed, index)?.to_json())?;
    }
    Ok(Exit::Success)
}

fn family_help() -> String {
    let mut help = String::from(
        "Families, with the parameters they take beside --lattice, --faults and, if planted, \
         --impossible:\n",
    );
    for family in &FAMILIES {
        let flag = |(name, value): &(&str, &str)| match *value {
            "" | "false" => format!("--{name}"),
            value => format!("--{name} {value}"),
        };
        let flags: Vec<_> = family.defaults.iter().map(flag).collect();
        help += &format!(
            "  {:<11} {}\n  {:<11} {}\n",
            family.name,
            family.about,
            "",
            flags.join(", ")
        );
    }
    help += "A parameter that is shown without a value is optional. Without it, the generator makes its own choice for each problem.";
    help + &own_family_help()
}

/// Lists the families that a user's program adds, with the defaults of their parameters.
fn own_family_help() -> String {
    let mut help = String::new();
    for family in &additions().families {
        let flag = |(name, value)| format!("--{name} {value}");
        let flags = Vec::from_iter(family.settings().iter().map(flag));
        help += &format!("\n  {:<11} {}", family.family(), flags.join(", "));
    }
    if !help.is_empty() {
        help.insert_str(0, "\n\nThis program's own families, with their parameters:");
    }
    help
}

/// The name and the help of each parameter that a built-in or an added family has.
fn all_parameters() -> Vec<(&'static str, &'static str)> {
    let mut all = PARAMETERS.to_vec();
    let families = additions().families.iter();
    for name in families.flat_map(|family| family.settings().keys()) {
        if all.iter().all(|(known, _)| known != name) {
            all.push((name, "A parameter of one of this program's own families"));
        }
    }
    all
}

/// The generator parameters that were given as flags, each with its value. The flags are made from
/// `all_parameters`.
struct ParameterFlags(Vec<(&'static str, String)>);

fn parameter_flag(name: &'static str, help: &'static str) -> Arg {
    let flag = Arg::new(name)
        .long(name)
        .value_parser(clap::value_parser!(String))
        .help(help)
        .value_name("VALUE");
    let is_switch = ["impossible", "shuffle"].contains(&name);
    if is_switch {
        flag.action(clap::ArgAction::Set)
            .num_args(0..=1)
            .require_equals(true)
            .default_missing_value("true")
    } else {
        flag.allow_negative_numbers(true)
    }
}

impl clap::Args for ParameterFlags {
    fn augment_args(command: Command) -> Command {
        let parameters = all_parameters().into_iter();
        let flags = parameters.map(|(name, help)| parameter_flag(name, help));
        command.next_help_heading("Parameters").args(flags)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for ParameterFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self(
            all_parameters()
                .iter()
                .filter_map(|&(name, _)| Some((name, matches.get_one::<String>(name)?.clone())))
                .collect(),
        ))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}
