//! H-LM, written as a program outside the crate would write it. Its bench shows the overhead of the
//! engine's public interface.

use lmroute::{Connection, Outcome, Search, Strategy};

struct LeastSlack;

impl Search for LeastSlack {
    fn connect(&self, connection: &mut Connection<'_>) -> Outcome {
        connection.best_first(|path| path.target.saturating_sub(path.length + path.estimate))
    }
}

pub fn strategy() -> Strategy {
    Strategy::new("outside-h-lm", LeastSlack)
}
