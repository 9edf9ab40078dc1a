//! The machines as the algorithms see them: fastest first, in classes of equal speed.

use std::ops::Range;

#[derive(Clone, Debug)]
pub struct Class {
    pub speed: f64,
    pub machines: Range<usize>,
}

impl Class {
    pub fn count(&self) -> f64 {
        self.machines.len() as f64
    }
}

#[derive(Clone, Debug)]
pub struct Fleet {
    pub speeds: Vec<f64>,
    pub classes: Vec<Class>,
    pub class_of: Vec<usize>,
}

impl Fleet {
    /// Takes speeds in falling order.
    pub fn new(speeds: &[f64]) -> Self {
        let (mut classes, mut class_of) = (Vec::new(), Vec::with_capacity(speeds.len()));
        for equal in speeds.chunk_by(|a, b| a == b) {
            let machines = class_of.len()..class_of.len() + equal.len();
            class_of.resize(machines.end, classes.len());
            classes.push(Class { speed: equal[0], machines });
        }
        Self { speeds: speeds.to_vec(), classes, class_of }
    }

    pub fn len(&self) -> usize {
        self.speeds.len()
    }
}
