//! What must change on a chip to get from an earlier routing to a new one.

use serde::Serialize;

use super::settings::CouplerSetting;
use crate::problem::heat::Drive;
use crate::problem::shifters::PhaseSetting;

/// How a routing differs from the earlier routing that the user asked to keep. Each net of the
/// problem is in exactly one of `kept`, `moved` and `routed`.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Changes {
    /// The nets that keep their routes.
    pub kept: Vec<String>,
    /// The kept nets whose routes were found by tracing light through the earlier settings, instead
    /// of by name. Even a new net is listed here if the earlier settings happen to connect its
    /// pins.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub found: Vec<String>,
    /// The nets whose routes were still legal, but which had to move to make room.
    pub moved: Vec<String>,
    /// The nets that are new, or whose routes were no longer legal.
    pub routed: Vec<String>,
    /// The nets of the earlier routing that the problem no longer has. Their waveguides count as
    /// free.
    pub dropped: Vec<String>,
    /// Whether the number of moved nets is proved to be minimal.
    pub fewest: bool,
    /// The couplers that must change, with their new settings.
    pub couplers: Vec<CouplerSetting>,
    /// The new phase of each shifter that must change. Only waveguides that are in use are listed.
    /// A new phase may be 0.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub phases: Vec<PhaseSetting>,
    /// The new drive of each shifter whose drive must change, which may be 0. This includes the
    /// shifters of kept nets that must follow the heat of their new neighbours. On a chip with
    /// `heat`, this list replaces `phases`, and `couplers` lists only the ratios that change.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub drive: Vec<Drive>,
}
