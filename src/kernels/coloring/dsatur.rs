//! Brélaz's DSATUR: colour next the vertex to which most colours are barred, in O(m log n).
//!
//! With overlap 1 it uses two colours on every bipartite graph. With more, a colour is barred
//! if `overlap` neighbours have it, or one that can bear no further like neighbour.

use std::collections::BinaryHeap;

use super::UNCOLORED;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::kernels::lists::Lists;

const VERTICES_BETWEEN_CLOCK_READS: usize = 64;

/// How hard each colour presses on one vertex, sorted by colour. `overlap` bars it.
#[derive(Clone, Default)]
struct Pressure {
    by_color: Vec<(usize, usize)>,
    barred: usize,
}

impl Pressure {
    /// Says whether this newly bars the colour.
    fn add(&mut self, color: usize, amount: usize, overlap: usize) -> bool {
        let at = self.by_color.binary_search_by_key(&color, |entry| entry.0).unwrap_or_else(|at| {
            self.by_color.insert(at, (color, 0));
            at
        });
        let before = self.by_color[at].1;
        self.by_color[at].1 = before.saturating_add(amount);
        let newly = before < overlap && self.by_color[at].1 >= overlap;
        self.barred += usize::from(newly);
        newly
    }

    fn first_free(&self, overlap: usize) -> usize {
        let barred = self.by_color.iter().filter(|entry| entry.1 >= overlap);
        barred.enumerate().take_while(|(color, entry)| entry.0 == *color).count()
    }
}

pub fn dsatur(neighbours: &Lists, overlap: usize, control: &Control) -> Result<Vec<usize>> {
    let count = neighbours.len();
    let (mut colors, mut like) = (vec![UNCOLORED; count], vec![0; count]);
    let mut pressure = vec![Pressure::default(); count];
    let entry = |barred: usize, at: usize| (barred as u32, neighbours[at].len() as u32, at as u32);
    let mut queue: BinaryHeap<_> = (0..count).map(|vertex| entry(0, vertex)).collect();
    let mut done = 0;
    while done < count {
        let vertex = queue.pop().expect("every uncoloured vertex is queued").2 as usize;
        if colors[vertex] != UNCOLORED {
            continue;
        }
        if done % VERTICES_BETWEEN_CLOCK_READS == 0 {
            control.proceed()?;
        }
        done += 1;
        let color = std::mem::take(&mut pressure[vertex]).first_free(overlap);
        colors[vertex] = color;
        let alike: Vec<_> = neighbours.of(vertex).filter(|&other| colors[other] == color).collect();
        like[vertex] = alike.len();
        alike.iter().for_each(|&other| like[other] += 1);
        let full = |at: usize| like[at] + 1 == overlap;
        for source in alike.into_iter().filter(|&other| full(other)).chain([vertex]) {
            let amount = if full(source) { overlap } else { 1 };
            for other in neighbours.of(source).filter(|&other| colors[other] == UNCOLORED) {
                if pressure[other].add(color, amount, overlap) {
                    queue.push(entry(pressure[other].barred, other));
                }
            }
        }
    }
    Ok(colors)
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::kernels::coloring::count_colors;
    use crate::kernels::testing::{graph, most_alike, random_graph, random_lists, seeded};

    #[test]
    fn no_vertex_has_too_many_like_neighbours() {
        for mut random in seeded(200) {
            let (graph, overlap) = (random_graph(&mut random, 25, 0.4), random.random_range(1..4));
            let colors = dsatur(&graph, overlap, &Control::default()).unwrap();
            assert!(most_alike(&graph, &colors) < overlap);
            assert!((0..count_colors(&colors)).all(|color| colors.contains(&color)));
        }
    }

    #[test]
    fn a_bipartite_graph_takes_two_colours() {
        for mut random in seeded(200) {
            let drawn = random_lists(&mut random, 25, 25, 0.25);
            let graph = graph(25, |a, b| a % 2 != b % 2 && drawn[a].contains(&(b as u32)));
            assert_eq!(count_colors(&dsatur(&graph, 1, &Control::default()).unwrap()), 2);
        }
    }
}
