//! Lovász's colouring and its directed version: Lemmas 3.5 and 4.4 of Abrams et al., "Facility
//! Location with Interference".
//!
//! A vertex of degree d always finds, among ⌊d / overlap⌋ + 1 colours, one that fewer than
//! `overlap` of its neighbours have. Moving a crowded vertex there lowers the number of edges
//! within a colour, so there are at most as many moves as edges, each of cost d.

use super::{UNCOLORED, adjacency};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::kernels::lists::Lists;

const STEPS_BETWEEN_CLOCK_READS: usize = 256;

/// For symmetric lists of largest degree d: at most ⌈(d + 1) / overlap⌉ colours.
pub fn lovasz(neighbours: &Lists, overlap: usize, control: &Control) -> Result<Vec<usize>> {
    let mut colors = vec![UNCOLORED; neighbours.len()];
    settle(neighbours, (0..neighbours.len()).collect(), |_| true, overlap, &mut colors, control)?;
    Ok(colors)
}

/// Each vertex has fewer than `overlap` of its out-neighbours on its own colour. These are the
/// paper's predecessors: the conflicting stations that are at least as large.
///
/// If every arc on a cycle has its reverse, as between stations of equal radius, the largest
/// out-degree d gives at most ⌊d / overlap⌋ + 1 colours. Other arcs on cycles count both ways.
pub fn directed(out_neighbours: &Lists, overlap: usize, control: &Control) -> Result<Vec<usize>> {
    let count = out_neighbours.len();
    let (component, n_components) = strong_components(out_neighbours, control)?;
    let arcs = (0..count).flat_map(|tail| out_neighbours.of(tail).map(move |head| (tail, head)));
    let on_cycles = arcs.clone().filter(|&(tail, head)| component[tail] == component[head]);
    let watched = adjacency(count, arcs.chain(on_cycles.map(|(a, b)| (b, a))), control)?;
    let mut colors = vec![UNCOLORED; count];
    let members = Lists::grouped(n_components, component.iter().copied().zip(0..count));
    for (current, vertices) in members.iter().enumerate() {
        let inside = |vertex: usize| component[vertex] == current;
        settle(&watched, vertices.to_vec(), inside, overlap, &mut colors, control)?;
    }
    Ok(colors)
}

/// Colours `waiting`, and moves crowded vertices until none is left. Only those `inside` move.
fn settle(
    neighbours: &Lists,
    mut waiting: Vec<usize>,
    inside: impl Fn(usize) -> bool,
    overlap: usize,
    colors: &mut [usize],
    control: &Control,
) -> Result<()> {
    waiting.sort_by_key(|&vertex| neighbours[vertex].len());
    let (mut around, mut steps) = (Vec::new(), 0usize);
    while let Some(vertex) = waiting.pop() {
        if steps % STEPS_BETWEEN_CLOCK_READS == 0 {
            control.proceed()?;
        }
        steps += 1;
        let like = neighbours.of(vertex).filter(|&other| colors[other] == colors[vertex]);
        if colors[vertex] != UNCOLORED && like.count() < overlap {
            continue;
        }
        around.clear();
        around.resize(neighbours[vertex].len() / overlap + 1, 0);
        for other in neighbours.of(vertex) {
            if let Some(count) = around.get_mut(colors[other]) {
                *count += 1;
            }
        }
        let color = around.iter().position(|&count| count < overlap).expect("by pigeonhole");
        colors[vertex] = color;
        waiting.extend(neighbours.of(vertex).filter(|&at| colors[at] == color && inside(at)));
    }
    Ok(())
}

/// Kosaraju's labels and their number. No arc leads to a higher label.
fn strong_components(arcs: &Lists, control: &Control) -> Result<(Vec<usize>, usize)> {
    let reversed = arcs.transposed(arcs.len(), control)?;
    let (mut seen, mut finished, mut path) = (vec![false; arcs.len()], Vec::new(), Vec::new());
    for root in 0..arcs.len() {
        if !std::mem::replace(&mut seen[root], true) {
            path.push((root, reversed.of(root)));
        }
        while let Some((vertex, rest)) = path.last_mut() {
            if let Some(next) = rest.find(|&next| !seen[next]) {
                seen[next] = true;
                path.push((next, reversed.of(next)));
            } else {
                finished.push(*vertex);
                path.pop();
            }
        }
    }
    control.proceed()?;
    let (mut labels, mut count) = (vec![None; arcs.len()], 0);
    for root in finished.into_iter().rev() {
        if labels[root].is_none() {
            labels[root] = Some(count);
            let mut reached = vec![root];
            while let Some(vertex) = reached.pop() {
                for next in arcs.of(vertex) {
                    if labels[next].is_none() {
                        labels[next] = Some(count);
                        reached.push(next);
                    }
                }
            }
            count += 1;
        }
    }
    Ok((labels.into_iter().flatten().collect(), count))
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::kernels::coloring::count_colors;
    use crate::kernels::testing::{most_alike, random_graph, random_lists, seeded};

    fn assert_within_lemma(neighbours: &Lists, colors: &[usize], overlap: usize) {
        let degree = neighbours.iter().map(<[u32]>::len).max().unwrap();
        assert!(most_alike(neighbours, colors) < overlap);
        assert!(count_colors(colors) <= degree / overlap + 1);
    }

    #[test]
    fn the_degree_bounds_the_colours() {
        for mut random in seeded(200) {
            let (graph, overlap) = (random_graph(&mut random, 20, 0.5), random.random_range(1..4));
            assert_within_lemma(
                &graph,
                &lovasz(&graph, overlap, &Control::default()).unwrap(),
                overlap,
            );
        }
    }

    #[test]
    fn the_out_degree_bounds_the_colours_where_arcs_lead_to_larger_stations() {
        for mut random in seeded(200) {
            let (graph, overlap) = (random_graph(&mut random, 20, 0.5), random.random_range(1..4));
            let radius: Vec<u32> = (0..20).map(|_| random.random_range(0..4)).collect();
            let larger = |at: usize| {
                graph[at]
                    .iter()
                    .copied()
                    .filter(|&to| radius[to as usize] >= radius[at])
                    .collect::<Vec<_>>()
            };
            let arcs: Lists = (0..20).map(larger).collect();
            assert_within_lemma(
                &arcs,
                &directed(&arcs, overlap, &Control::default()).unwrap(),
                overlap,
            );
        }
    }

    #[test]
    fn strong_components_are_those_of_the_transitive_closure() {
        for mut random in seeded(200) {
            let arcs = random_lists(&mut random, 10, 10, 0.15);
            let mut reaches: [[bool; 10]; 10] = std::array::from_fn(|a| {
                std::array::from_fn(|b| a == b || arcs[a].contains(&(b as u32)))
            });
            let pairs = || (0..10).flat_map(|a| (0..10).map(move |b| (a, b)));
            for via in 0..10 {
                pairs().for_each(|(a, b)| reaches[a][b] |= reaches[a][via] && reaches[via][b]);
            }
            let labels = strong_components(&arcs, &Control::default()).unwrap().0;
            for (a, b) in pairs() {
                assert_eq!(labels[a] == labels[b], reaches[a][b] && reaches[b][a]);
                assert!(!reaches[a][b] || labels[b] <= labels[a]);
            }
        }
    }
}
