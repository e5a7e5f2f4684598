//! Positions and orientations for the couplers of a netlist, whether or not the netlist gives
//! placements.

use super::arrange::arrange;
use super::frame::{CouplerFrame, PITCH, TerminalId};
use super::point::Point;
use crate::mesh::Placement;

/// For each terminal of a coupler, the terminal that it is joined to, or `None` for a port.
pub(super) type Joints = [Option<TerminalId>; 4];

/// A frame for each coupler. The netlist's `placements` are used if every coupler has a placement
/// and most couplers lie apart from their neighbours. Otherwise the couplers are arranged by their
/// `joints`.
pub(super) fn netlist_frames(
    joints: &[Joints],
    placements: Option<Vec<Placement>>,
) -> Vec<CouplerFrame> {
    if let Some(placements) = placements
        && let Some(mut frames) = to_scale(&placements, joints)
    {
        // A netlist that turns or mirrors no coupler is taken to give only positions.
        if !placements
            .iter()
            .any(|it| it.rotation.is_some() || it.mirror)
        {
            face_neighbours(&mut frames, joints, |_, towards_outputs| towards_outputs);
        }
        return frames;
    }
    let mut frames = arranged(joints);
    face_neighbours(&mut frames, joints, |frame, _| frame.along);
    frames
}

/// Turns and mirrors each coupler so that its terminals point towards what they are joined to.
/// `axis` picks the coupler's direction, given its frame and the direction that its neighbours
/// suggest.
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

/// The frames for `placements`, scaled so that the median coupler lies `PITCH` from its nearest
/// neighbour. Returns `None` if most couplers lie on the same spot as a neighbour.
fn to_scale(placements: &[Placement], joints: &[Joints]) -> Option<Vec<CouplerFrame>> {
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
    Some(frames)
}

/// Arranges the couplers by their `joints` alone. Each end of a coupler is a separate node, so
/// arranging the nodes also sets the couplers' directions.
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
