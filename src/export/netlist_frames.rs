//! Positions and orientations for the couplers of a netlist, whether or not the netlist gives
//! placements.

use super::arrange::arrange;
use super::frame::{CouplerFrame, PITCH, TerminalId};
use super::point::Point;
use crate::mesh::Placement;

/// The connections of one coupler's four terminals. Each entry is the terminal at the other end of
/// the waveguide, or `None` for a port.
pub(super) type Joints = [Option<TerminalId>; 4];

/// Computes a frame for each coupler, normally from the netlist's `placements`. The placements are
/// ignored if any are missing, or if most couplers would lie on top of a neighbour. In those cases,
/// the couplers are arranged automatically from their `joints`.
///
/// If the placements are used, also returns the number of SVG units in one of their units.
pub(super) fn netlist_frames(
    joints: &[Joints],
    placements: Option<Vec<Placement>>,
) -> (Vec<CouplerFrame>, Option<f64>) {
    if let Some(placements) = placements
        && let Some((mut frames, scale)) = to_scale(&placements, joints)
    {
        // If the netlist states no rotation and mirrors no coupler, it gives only positions. So
        // choose the orientations here.
        if !placements
            .iter()
            .any(|it| it.rotation.is_some() || it.mirror)
        {
            face_neighbours(&mut frames, joints, |_, towards_outputs| towards_outputs);
        }
        return (frames, Some(scale));
    }
    let mut frames = arranged(joints);
    face_neighbours(&mut frames, joints, |frame, _| frame.along);
    (frames, None)
}

/// Rotates and mirrors each coupler so that its terminals face the connected neighbours. The
/// function `axis` chooses the coupler's direction. It receives the coupler's current frame, and
/// the direction that best fits the neighbours.
fn face_neighbours(
    frames: &mut [CouplerFrame],
    joints: &[Joints],
    axis: impl Fn(CouplerFrame, Point) -> Point,
) {
    for (coupler, joints) in joints.iter().enumerate() {
        let middle = frames[coupler].middle;
        let [in0, in1, out0, out1] = joints.map(|joint| match joint {
            Some(other) if other.coupler as usize != coupler => {
                (frames[other.coupler as usize].middle - middle).unit()
            }
            _ => Point::default(),
        });
        let along = axis(frames[coupler], (out0 + out1 - in0 - in1).unit());
        let is_side_0_left = (in0 + out0 - in1 - out1).dot(along.left()) > 0.0;
        let aside = along.left() * if is_side_0_left { 1.0 } else { -1.0 };
        frames[coupler] = CouplerFrame {
            middle,
            along,
            aside,
        };
    }
}

/// Converts `placements` to frames. The positions are scaled so that the median distance from a
/// coupler to its nearest neighbour is `PITCH`. Returns the frames and that scale, or `None` if the
/// median distance is 0.
fn to_scale(placements: &[Placement], joints: &[Joints]) -> Option<(Vec<CouplerFrame>, f64)> {
    let mut frames: Vec<_> = placements.iter().map(CouplerFrame::of_placement).collect();
    let nearest = |(coupler, joints): (usize, &Joints)| {
        let neighbours = joints.iter().flatten().map(|it| it.coupler as usize);
        neighbours
            .filter(|&other| other != coupler)
            .map(|other| (frames[other].middle - frames[coupler].middle).norm())
            .min_by(f64::total_cmp)
    };
    let mut gaps: Vec<_> = joints.iter().enumerate().filter_map(nearest).collect();
    gaps.sort_by(f64::total_cmp);
    let scale = PITCH / gaps.get(gaps.len() / 2).filter(|&&gap| gap > 1e-9)?;
    for frame in &mut frames {
        frame.middle = frame.middle * scale;
    }
    Some((frames, scale))
}

/// Arranges the couplers using only their `joints`. The two ends of a coupler are separate nodes,
/// so the positions of the nodes also determine each coupler's direction.
fn arranged(joints: &[Joints]) -> Vec<CouplerFrame> {
    let end_of = |it: &TerminalId| 2 * it.coupler as usize + usize::from(it.number / 2);
    let neighbours = |end: usize| {
        let terminals = &joints[end / 2][2 * (end % 2)..][..2];
        let other_end = end ^ 1;
        terminals
            .iter()
            .flatten()
            .map(end_of)
            .chain([other_end])
            .collect()
    };
    let ends = arrange(&(0..2 * joints.len()).map(neighbours).collect::<Vec<_>>());
    let frame = |ends: &[Point]| {
        let along = (ends[1] - ends[0]).unit();
        CouplerFrame {
            middle: (ends[0] + ends[1]) * (0.5 * 0.62 * PITCH),
            along,
            aside: along.left(),
        }
    };
    ends.chunks(2).map(frame).collect()
}
