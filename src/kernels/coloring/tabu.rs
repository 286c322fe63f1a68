//! Tabu search over colourings with a fixed palette, after Hertz and de Werra, "Using Tabu Search
//! Techniques for Graph Coloring". It minimises the like neighbours beyond the allowance.

use rand::RngExt;

use crate::base::control::{Budget, Random};
use crate::kernels::index_set::{IndexSet, choose};
use crate::kernels::lists::Lists;

/// Bounds the cost of a step on large graphs.
const MOST_CANDIDATES: usize = 64;
/// One step in so many is random, which breaks long cycles.
const STEPS_PER_KICK: usize = 500;
pub const BYTES_PER_CELL: f64 = 12.0;
/// The work of a step and of pricing a vertex, beside what their loops take.
const WORK_PER_STEP: usize = 20;
const WORK_PER_PRICE: usize = 10;

pub struct Tabu<'a> {
    neighbours: &'a Lists,
    overlap: u32,
    pub palette: usize,
    pub colors: Vec<usize>,
    /// Vertices × colours: the neighbours of that colour, and the step until which it is barred.
    around: Vec<u32>,
    barred_until: Vec<usize>,
    crowded: IndexSet,
    excess: i64,
    least_excess: i64,
    step: usize,
}

impl<'a> Tabu<'a> {
    /// Starts from a colouring with `palette + 1` colours, and dissolves its smallest class.
    pub fn new(neighbours: &'a Lists, overlap: usize, start: &[usize], palette: usize) -> Self {
        let mut sizes = vec![0; palette + 1];
        start.iter().for_each(|&color| sizes[color] += 1);
        let dropped = (0..=palette).min_by_key(|&color| sizes[color]).unwrap_or(palette);
        let renamed = |&color: &usize| match color {
            _ if color == dropped => 0,
            _ if color == palette => dropped,
            _ => color,
        };
        let count = neighbours.len();
        let mut tabu = Self {
            neighbours,
            overlap: overlap.min(count) as u32,
            palette,
            colors: start.iter().map(renamed).collect(),
            around: vec![0; count * palette],
            barred_until: vec![0; count * palette],
            crowded: IndexSet::empty(count),
            excess: 0,
            least_excess: 0,
            step: 0,
        };
        for vertex in 0..count {
            for other in neighbours.of(vertex) {
                tabu.around[vertex * palette + tabu.colors[other]] += 1;
            }
            tabu.account(vertex, 0);
        }
        for vertex in (0..count).filter(|&vertex| start[vertex] == dropped) {
            let rarest = (0..palette).min_by_key(|color| tabu.around[vertex * palette + color]);
            tabu.recolor(vertex, rarest.unwrap_or(0));
        }
        tabu.least_excess = tabu.excess;
        tabu
    }

    /// Says whether the colouring is now valid.
    pub fn search(&mut self, random: &mut Random, budget: &mut Budget) -> bool {
        let (mut moves, mut joining) = (Vec::new(), vec![0; self.palette]);
        while self.excess > 0 && budget.spend(WORK_PER_STEP) {
            self.step += 1;
            moves.clear();
            let (mut best, first) = (i64::MAX, random.random_range(0..self.crowded.len()));
            let kick = self.step.is_multiple_of(STEPS_PER_KICK);
            for turn in 0..self.crowded.len().min(MOST_CANDIDATES) {
                let vertex = self.crowded[(first + turn) % self.crowded.len()] as usize;
                let vertex = self.mover(vertex, random);
                budget.spend(self.price(vertex, &mut joining));
                let own = self.colors[vertex];
                for color in (0..self.palette).filter(|&color| color != own) {
                    let change = if kick { 0 } else { joining[color] - joining[own] };
                    let allowed = self.barred_until[vertex * self.palette + color] < self.step
                        || self.excess + change < self.least_excess;
                    if change <= best && allowed {
                        if change < best {
                            moves.clear();
                        }
                        best = change;
                        moves.push((vertex, color));
                    }
                }
            }
            if let Some((vertex, color)) = choose(&moves, random) {
                // The tenure of Galinier and Hao, "Hybrid Evolutionary Algorithms for Graph Coloring".
                let tenure = random.random_range(1..=10) + self.crowded.len() * 3 / 5;
                self.barred_until[vertex * self.palette + self.colors[vertex]] = self.step + tenure;
                self.recolor(vertex, color);
                self.least_excess = self.least_excess.min(self.excess);
                budget.spend(4 * self.neighbours[vertex].len());
            }
        }
        self.excess == 0
    }

    /// With overlap, a crowded vertex may be best relieved by a like neighbour that is not crowded.
    fn mover(&self, crowded: usize, random: &mut Random) -> usize {
        if self.overlap == 1 || random.random() {
            return crowded;
        }
        let mut alike =
            self.neighbours.of(crowded).filter(|&at| self.colors[at] == self.colors[crowded]);
        alike.nth(random.random_range(0..self.like(crowded)) as usize).unwrap_or(crowded)
    }

    /// Fills in the excess that `vertex` causes on each colour, and returns the work done.
    fn price(&self, vertex: usize, joining: &mut [i64]) -> usize {
        let around = &self.around[vertex * self.palette..][..self.palette];
        if self.overlap == 1 {
            joining.iter_mut().zip(around).for_each(|(cost, &like)| *cost = 2 * i64::from(like));
            return 2 * self.palette + WORK_PER_PRICE;
        }
        joining.iter_mut().zip(around).for_each(|(cost, &like)| *cost = self.beyond(like));
        for other in self.neighbours.of(vertex) {
            let without = self.like(other) - u32::from(self.colors[other] == self.colors[vertex]);
            joining[self.colors[other]] += i64::from(without + 1 >= self.overlap);
        }
        2 * self.palette + 3 * self.neighbours[vertex].len() + WORK_PER_PRICE
    }

    fn recolor(&mut self, vertex: usize, color: usize) {
        let (old, before) = (self.colors[vertex], self.like(vertex));
        self.colors[vertex] = color;
        self.account(vertex, before);
        for other in self.neighbours.of(vertex) {
            let before = self.like(other);
            self.around[other * self.palette + old] -= 1;
            self.around[other * self.palette + color] += 1;
            if self.like(other) != before {
                self.account(other, before);
            }
        }
    }

    /// Brings the totals up to date for a vertex that had `before` like neighbours.
    fn account(&mut self, vertex: usize, before: u32) {
        let now = self.beyond(self.like(vertex));
        self.excess += now - self.beyond(before);
        if now > 0 { self.crowded.insert(vertex) } else { self.crowded.remove(vertex) }
    }

    fn like(&self, vertex: usize) -> u32 {
        self.around[vertex * self.palette + self.colors[vertex]]
    }

    fn beyond(&self, like: u32) -> i64 {
        i64::from(like.saturating_sub(self.overlap - 1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::control::Control;
    use crate::kernels::testing::{most_alike, random_graph, seeded};

    const VERTICES: usize = 8;
    const PALETTE: usize = 3;

    fn is_colorable(graph: &Lists, overlap: usize) -> bool {
        (0..PALETTE.pow(VERTICES as u32 - 1)).any(|code| {
            let colors: [usize; VERTICES] =
                std::array::from_fn(|at| code / PALETTE.pow(at as u32) % PALETTE);
            most_alike(graph, &colors) < overlap
        })
    }

    #[test]
    fn it_succeeds_just_where_a_colouring_exists_and_keeps_count() {
        let (control, mut successes) = (Control::default(), 0);
        for mut random in seeded(100) {
            let (overlap, density) = if random.random() { (1, 0.5) } else { (2, 0.9) };
            let graph = random_graph(&mut random, VERTICES, density);
            let start: Vec<usize> = (0..VERTICES).map(|vertex| vertex % (PALETTE + 1)).collect();
            let mut tabu = Tabu::new(&graph, overlap, &start, PALETTE);
            let found = tabu.search(&mut random, &mut Budget::new(&control, 200_000));
            assert_eq!(found, is_colorable(&graph, overlap));
            assert_eq!(found, most_alike(&graph, &tabu.colors) < overlap);
            successes += usize::from(found);

            let alike =
                |at: usize| graph.of(at).filter(|&to| tabu.colors[to] == tabu.colors[at]).count();
            let excess: usize = (0..VERTICES).map(|at| alike(at).saturating_sub(overlap - 1)).sum();
            assert_eq!(tabu.excess, excess as i64);
        }
        assert!((10..90).contains(&successes), "the cases should be of both kinds: {successes}");
    }
}
