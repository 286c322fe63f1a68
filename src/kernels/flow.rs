//! Maximum flow and minimum cut on real capacities, by Dinitz's blocking flows.
//!
//! Levels count the steps to the sink, and each phase drains every arc of the source, however far
//! it is from there. On a map, that takes far fewer phases than one for each length of path.
//!
//! It takes O(V² E) steps whatever the numbers are: each augmentation leaves exactly zero on an
//! arc, so no tolerance is needed to end. Sums carry rounding errors, so a caller that proves
//! something by the cut should add up its capacities again.

use super::lists::Lists;
use crate::base::control::Control;
use crate::base::error::Result;

const UNREACHED: u32 = u32::MAX;
const STEPS_BETWEEN_CLOCK_READS: usize = 1 << 16;

pub struct Network {
    n_nodes: usize,
    /// Arc `a ^ 1` is the reverse of arc `a`.
    head: Vec<u32>,
    residual: Vec<f64>,
}

pub struct MaxFlow {
    pub value: f64,
    /// For each node, whether it is on the source's side of the minimum cut nearest the source.
    pub source_side: Vec<bool>,
}

impl Network {
    pub fn new(n_nodes: usize) -> Self {
        Self { n_nodes, head: Vec::new(), residual: Vec::new() }
    }

    /// Returns the arc. Its capacity may be infinite, unless a whole path from source to sink is.
    pub fn add(&mut self, from: usize, to: usize, capacity: f64) -> usize {
        self.head.extend([to as u32, from as u32]);
        self.residual.extend([capacity, 0.0]);
        self.head.len() - 2
    }

    /// What an arc carries.
    pub fn flow(&self, arc: usize) -> f64 {
        self.residual[arc ^ 1]
    }

    /// Sends as much more as can go. Arcs are tried in the order in which they were added.
    pub fn maximise(&mut self, source: usize, sink: usize, control: &Control) -> Result<MaxFlow> {
        let tails = (0..self.head.len()).map(|arc| (self.head[arc ^ 1] as usize, arc as u32));
        let leaving = Lists::grouped(self.n_nodes, tails);
        let mut value = 0.0;
        loop {
            control.proceed()?;
            let level = self.levels(&leaving, sink, source, 1);
            if level[source] == UNREACHED {
                let level = self.levels(&leaving, source, sink, 0);
                let source_side = level.iter().map(|&level| level != UNREACHED).collect();
                return Ok(MaxFlow { value, source_side });
            }
            value += self.block(&leaving, &level, source, sink, control)?;
        }
    }

    /// Steps from `start` along arcs with room, or against them if `flip` is 1. None go via `end`.
    fn levels(&self, leaving: &Lists, start: usize, end: usize, flip: usize) -> Vec<u32> {
        let mut level = vec![UNREACHED; self.n_nodes];
        level[start] = 0;
        let (mut queue, mut next) = (vec![start], 0);
        while let Some(&node) = queue.get(next) {
            for arc in leaving.of(node) {
                let head = self.head[arc] as usize;
                if level[head] == UNREACHED && self.residual[arc ^ flip] > 0.0 {
                    level[head] = level[node] + 1;
                    queue.extend((head != end).then_some(head));
                }
            }
            next += 1;
        }
        level
    }

    /// Fills every path that goes down the levels. The path is a stack, since it can be as long as the network.
    fn block(
        &mut self,
        leaving: &Lists,
        level: &[u32],
        source: usize,
        sink: usize,
        control: &Control,
    ) -> Result<f64> {
        let (mut tried, mut path, mut sent) = (vec![0; self.n_nodes], Vec::<usize>::new(), 0.0);
        for step in 1usize.. {
            if step % STEPS_BETWEEN_CLOCK_READS == 0 {
                control.proceed()?;
            }
            let node = path.last().map_or(source, |&arc| self.head[arc] as usize);
            if node == sink {
                let amount = super::least(path.iter().map(|&arc| self.residual[arc]));
                for &arc in &path {
                    self.residual[arc] -= amount;
                    self.residual[arc ^ 1] += amount;
                }
                sent += amount;
                path.truncate(path.iter().take_while(|&&arc| self.residual[arc] > 0.0).count());
            } else if let Some(arc) = leaving[node].get(tried[node]).map(|&arc| arc as usize) {
                let head = self.head[arc] as usize;
                let above = if node == source { UNREACHED } else { level[node] };
                if self.residual[arc] > 0.0 && head != source && level[head] < above {
                    path.push(arc);
                } else {
                    tried[node] += 1;
                }
            } else if let Some(arc) = path.pop() {
                tried[self.head[arc ^ 1] as usize] += 1;
            } else {
                break;
            }
        }
        Ok(sent)
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::kernels::testing::{seeded, subsets};

    const NODES: usize = 7;
    const SOURCE: usize = 0;
    const SINK: usize = NODES - 1;

    #[test]
    fn the_flow_is_feasible_and_fills_the_least_cut() {
        for mut random in seeded(300) {
            // Quarters add up exactly.
            let mut draw = |below: usize| random.random_range(0..below);
            let arcs: Vec<_> =
                (0..20).map(|_| (draw(NODES), draw(NODES), draw(20) as f64 / 4.0)).collect();
            let mut network = Network::new(NODES);
            let added: Vec<_> =
                arcs.iter().map(|&(from, to, room)| network.add(from, to, room)).collect();
            let found = network.maximise(SOURCE, SINK, &Control::default()).unwrap();

            let mut gained = [0.0; NODES];
            for (&(from, to, room), arc) in arcs.iter().zip(added) {
                assert!((0.0..=room).contains(&network.flow(arc)));
                gained[from] -= network.flow(arc);
                gained[to] += network.flow(arc);
            }
            assert_eq!(gained, [-found.value, 0.0, 0.0, 0.0, 0.0, 0.0, found.value]);

            let cut = |side: &[usize]| -> f64 {
                let leaving =
                    arcs.iter().filter(|arc| side.contains(&arc.0) && !side.contains(&arc.1));
                leaving.map(|arc| arc.2).sum()
            };
            let nearest: Vec<usize> = (0..NODES).filter(|&node| found.source_side[node]).collect();
            assert!(found.source_side[SOURCE] && !found.source_side[SINK]);
            assert_eq!(cut(&nearest), found.value);
            for side in
                subsets(NODES).filter(|side| side.contains(&SOURCE) && !side.contains(&SINK))
            {
                let holds_nearest = nearest.iter().all(|node| side.contains(node));
                assert!(cut(&side) > found.value || cut(&side) == found.value && holds_nearest);
            }
        }
    }
}
