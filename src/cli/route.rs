use std::io::Write;
use std::path::PathBuf;
use super::flags::*;
use super::*;
use crate::*;
#[derive(clap::Args)]
pub(super) struct Args {
    file: PathBuf,
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    strategy: StrategyFlags,
    #[command(flatten)]
    limits: LimitFlags,
}
pub(super) fn run(args: &Args, out: &mut impl Write) -> Ended {
    let mut router = Router::new(args.strategy.options(args.limits.limits()));
    let mut exit = Exit::Success;
    for entry in read_problems(&args.file)? {
        let s = router.route(&entry.instance()?);
        if s.status != Status::Routed { exit = Exit::Negative; }
        writeln!(out, "{}", s.to_json())?;
    }
    Ok(exit)
}
