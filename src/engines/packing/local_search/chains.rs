//! Seating a waiting client by an ejection chain: it takes the place of another, who takes the
//! place of a third, until one finds room or waits instead. With equal demands this is an
//! augmenting path.

use rand::RngExt;

use super::state::{State, WAITING, candidates};
use crate::engines::packing::instance::{Link, NOWHERE};
use crate::engines::packing::tuning::TUNING;

#[derive(Clone, Copy)]
struct Step {
    /// The client that is pushed out,
    client: u32,
    /// by the client of this step,
    parent: u32,
    /// which comes along this link.
    link: Link,
    cost: f64,
}

#[derive(Clone)]
pub struct Chains {
    steps: Vec<Step>,
    /// For each site, the last search that went through it.
    visited: Vec<u64>,
    search: u64,
}

impl Chains {
    pub fn new(n_sites: usize) -> Self {
        Self { steps: Vec::new(), visited: vec![0; n_sites], search: 0 }
    }
}

impl State {
    /// Makes the best chain among about `effort` steps, breadth first. `held` stays where it is.
    pub fn insert(&mut self, client: u32, effort: usize, held: u32) {
        let (instance, chains) = (&*self.instance, &mut self.chains);
        let demand = |client: u32| instance.clients[client as usize].demand;
        let is_quick = instance.equal_demands && !self.reaching.is_empty();
        let effort = effort * if is_quick { TUNING.quick_steps } else { 1 };
        chains.search += 1;
        chains.steps.clear();
        chains.steps.push(Step { client, parent: 0, link: WAITING, cost: 0.0 });
        // The cost, the step where the chain ends, and where that step's client goes.
        let mut best = (self.penalty[client as usize], 0, WAITING);
        let width = if instance.has_travel { TUNING.near_sites + effort / 50 } else { 4 + effort };
        let turn = self.random.random::<u32>() as usize;
        for next in 0..=effort {
            let Some(&step) =
                chains.steps.get(next).filter(|_| best.0 > 0.0 || instance.has_travel)
            else {
                break;
            };
            let (row, size) =
                (candidates(instance, &self.reaching, step.client), demand(step.client));
            let (before, after) =
                row.split_at(if instance.has_travel { 0 } else { rotation(turn, row.len()) });
            let mut seen = 0;
            for &link in after.iter().chain(before) {
                let (site, cost) = (link.other as usize, step.cost + link.cost);
                self.work += 1;
                if seen == width || next > 0 && cost >= best.0 {
                    break;
                }
                if self.level[site] < link.level || link.other == step.link.other {
                    continue;
                }
                (seen, self.work) = (seen + 1, self.work + 4);
                let (mut room, visited) = (self.room[site], chains.visited[site] == chains.search);
                let mut earlier = if visited { step.parent } else { 0 };
                while earlier != 0 {
                    let passed = &chains.steps[earlier as usize];
                    if passed.link.other == link.other {
                        room += demand(passed.client)
                            - demand(chains.steps[passed.parent as usize].client);
                    }
                    earlier = passed.parent;
                }
                if size <= room {
                    best = if cost < best.0 { (cost, next, link) } else { best };
                    if cost <= 0.0 {
                        break;
                    }
                } else if !visited && next < effort && chains.steps.len() <= 4 * effort {
                    chains.visited[site] = chains.search;
                    let (before, after) =
                        self.members[site].split_at(rotation(turn, self.members[site].len()));
                    self.work += 3 * self.members[site].len();
                    for &other in after
                        .iter()
                        .chain(before)
                        .filter(|&&other| other != held && size <= room + demand(other))
                    {
                        let cost = cost - self.seat[other as usize].cost;
                        if cost + self.penalty[other as usize] < best.0 {
                            best =
                                (cost + self.penalty[other as usize], chains.steps.len(), WAITING);
                        }
                        chains.steps.push(Step { client: other, parent: next as u32, link, cost });
                    }
                }
            }
        }
        let (_, mut at, mut link) = best;
        while at != 0 || link.other != NOWHERE {
            let step = self.chains.steps[at];
            self.assign(step.client, link);
            (at, link) = (step.parent as usize, step.link);
        }
    }
}

/// A position in `0..length` from the 32 random bits of `turn`.
fn rotation(turn: usize, length: usize) -> usize {
    ((turn as u64 * length as u64) >> 32) as usize
}
