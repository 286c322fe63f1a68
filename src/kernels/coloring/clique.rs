//! Large cliques, grown greedily. A clique of q vertices needs ⌈q / overlap⌉ colours.

use std::cmp::Reverse;

use crate::base::control::{Budget, Random};
use crate::kernels::index_set::choose;
use crate::kernels::lists::Lists;

const WORK_PER_SEED: usize = 10;

pub struct Cliques<'a> {
    neighbours: &'a Lists,
    seeds: Vec<usize>,
    turn: usize,
    random: Random,
    /// The last vertex taken that each vertex is adjacent to.
    beside: Vec<usize>,
    pub largest: Vec<usize>,
}

impl<'a> Cliques<'a> {
    pub fn new(neighbours: &'a Lists, random: Random) -> Self {
        let mut seeds: Vec<usize> = (0..neighbours.len()).collect();
        seeds.sort_by_key(|&vertex| Reverse(neighbours[vertex].len()));
        let (beside, largest) = (vec![usize::MAX; seeds.len()], seeds.iter().take(1).copied());
        Self { neighbours, turn: 0, random, beside, largest: largest.collect(), seeds }
    }

    /// Grows a clique from one vertex after another: by degree in the first pass, then at random.
    pub fn search(&mut self, budget: &mut Budget) {
        let neighbours = self.neighbours;
        while !self.seeds.is_empty() && budget.spend(WORK_PER_SEED) {
            let by_degree = self.turn < self.seeds.len();
            let mut clique = vec![self.seeds[self.turn % self.seeds.len()]];
            self.turn += 1;
            let promising = |&vertex: &usize| neighbours[vertex].len() >= self.largest.len();
            let mut candidates: Vec<usize> = neighbours.of(clique[0]).filter(promising).collect();
            budget.spend(neighbours[clique[0]].len());
            while clique.len() + candidates.len() > self.largest.len() {
                let next = match by_degree {
                    true => candidates.iter().copied().max_by_key(|&at| neighbours[at].len()),
                    false => choose(&candidates, &mut self.random),
                };
                let Some(next) = next else {
                    self.largest = clique;
                    break;
                };
                neighbours.of(next).for_each(|other| self.beside[other] = next);
                budget.spend(neighbours[next].len() + candidates.len());
                candidates.retain(|&other| self.beside[other] == next);
                clique.push(next);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::control::Control;
    use crate::kernels::testing::{random_graph, seeded, subsets};

    #[test]
    fn it_finds_a_largest_clique_of_a_small_graph() {
        let control = Control::default();
        for mut random in seeded(100) {
            let graph = random_graph(&mut random, 10, 0.6);
            let is_clique = |set: &Vec<usize>| {
                set.iter()
                    .all(|&a| graph.of(a).filter(|b| set.contains(b)).count() == set.len() - 1)
            };
            let mut cliques = Cliques::new(&graph, random);
            cliques.search(&mut Budget::new(&control, 20_000));
            assert!(is_clique(&cliques.largest));
            assert_eq!(
                Some(cliques.largest.len()),
                subsets(10).filter(is_clique).map(|set| set.len()).max()
            );
        }
    }
}
