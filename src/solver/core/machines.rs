//! The machines as the algorithms see them: fastest first, in groups of equal speed.

use std::ops::Range;

#[derive(Clone, Debug)]
pub struct SpeedGroup {
    pub speed: f64,
    pub members: Range<usize>,
}

impl SpeedGroup {
    pub fn count(&self) -> f64 {
        self.members.len() as f64
    }
}

#[derive(Clone, Debug)]
pub struct Machines {
    pub speeds: Vec<f64>,
    pub groups: Vec<SpeedGroup>,
    pub group_of: Vec<usize>,
}

impl Machines {
    /// Takes speeds in falling order.
    pub fn new(speeds: &[f64]) -> Self {
        let (mut groups, mut group_of) = (Vec::new(), Vec::with_capacity(speeds.len()));
        for equal in speeds.chunk_by(|a, b| a == b) {
            let members = group_of.len()..group_of.len() + equal.len();
            group_of.resize(members.end, groups.len());
            groups.push(SpeedGroup { speed: equal[0], members });
        }
        Self { speeds: speeds.to_vec(), groups, group_of }
    }

    pub fn len(&self) -> usize {
        self.speeds.len()
    }
}
