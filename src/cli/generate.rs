//! `lmroute generate`

use std::io::Write;

use clap::{Arg, ArgMatches, Command};

use super::exit::{Ended, Exit};
use crate::generators::{FAMILIES, Generator, PARAMETERS};

/// Print seeded problems of a family as JSON Lines
#[derive(clap::Args)]
#[command(after_help = family_help())]
pub(super) struct Args {
    /// One of the families below
    family: String,
    /// How many problems
    #[arg(long, value_name = "N", default_value_t = 1)]
    count: u64,
    /// The same seed gives the same problems
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    parameters: ParameterFlags,
}

pub(super) fn run(args: &Args, out: &mut impl Write) -> Ended {
    let mut generator = Generator::new(&args.family)?;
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
        "Families, with the parameters they take beside --lattice, --faults and, if planted, --impossible:\n",
    );
    for family in &FAMILIES {
        let flags: Vec<_> = family
            .defaults
            .iter()
            .map(|(name, value)| {
                format!("--{name} {}", value.replace("false", ""))
                    .trim_end()
                    .to_owned()
            })
            .collect();
        help += &format!(
            "  {:<11} {}\n  {:<11} {}\n",
            family.name,
            family.about,
            "",
            flags.join(", ")
        );
    }
    help + "A number shown without a value is drawn for each problem unless you set it."
}

/// A flag for each generator parameter, taken from their list.
struct ParameterFlags(Vec<(&'static str, String)>);

impl clap::Args for ParameterFlags {
    fn augment_args(command: Command) -> Command {
        command
            .next_help_heading("Parameters")
            .args(PARAMETERS.map(|(name, help)| {
                let flag = Arg::new(name)
                    .long(name)
                    .value_parser(clap::value_parser!(String))
                    .help(help)
                    .value_name("VALUE");
                if ["impossible", "shuffle"].contains(&name) {
                    flag.action(clap::ArgAction::Set)
                        .num_args(0)
                        .default_missing_value("true")
                } else {
                    flag
                }
            }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for ParameterFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self(
            PARAMETERS
                .iter()
                .filter_map(|&(name, _)| Some((name, matches.get_one::<String>(name)?.clone())))
                .collect(),
        ))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}
