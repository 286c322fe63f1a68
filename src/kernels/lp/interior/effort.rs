//! The memory and time that Clarabel would need, counted before it starts.
//!
//! Both depend on the fill-in of its factorisation, which cannot be interrupted. So the factor's
//! columns are counted here, in the ordering that Clarabel uses: approximate minimum degree.

use super::LinearProgram;
use super::conic::BRIEF_SIZE;
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::limits::{BYTES_PER_FILL, require_relaxation, spare_bytes};
use crate::kernels::lists::Lists;

/// Clarabel's change to the degree from which the ordering leaves a node until last.
const DENSE_SCALE: f64 = 1.5;
/// How the rows grow from trial to trial, and how once the factor is many times their size.
const GROWTH: f64 = 2.0;
const CAREFUL_GROWTH: f64 = 1.3;
const HEAVY_FILL: f64 = 5.0;
/// These three are optimistic, so that nothing is given up that could have finished.
const FEWEST_ITERATIONS: f64 = 8.0;
const PRODUCTS_PER_SECOND: f64 = 3e9;
const UNITS_PER_SECOND: f64 = 3e7;

/// Refuses a program that would not fit, and stops if it could not be solved by the deadline.
pub fn require_affordable(program: &LinearProgram, control: &Control) -> Result<()> {
    if program.size() < BRIEF_SIZE {
        return Ok(());
    }
    let size = program.size() as f64;
    require_relaxation(size, 0.0)?;
    let is_in_time = |factor: Factor| {
        let iteration = size / UNITS_PER_SECOND + factor.products / PRODUCTS_PER_SECOND;
        FEWEST_ITERATIONS * iteration <= control.seconds_to_proceed()
    };
    if !is_in_time(Factor::default()) {
        return Err(Error::Stopped);
    }
    let full = Factor::full(program.n_variables() + program.rows.len());
    if is_in_time(full) && require_relaxation(size, full.entries).is_ok() {
        return Ok(());
    }
    let most = spare_bytes() / BYTES_PER_FILL;
    // The ordering is slowest where the fill-in is worst, but there the first rows show enough.
    // Fewer than these could not fill the memory.
    let mut n_rows = (2.0 * most).sqrt() as usize + 1;
    loop {
        let is_whole = CAREFUL_GROWTH * n_rows as f64 > program.rows.len() as f64;
        let graph = neighbours(program, if is_whole { program.rows.len() } else { n_rows });
        let (bounds, graph_size) = (2 * program.n_variables(), graph.total());
        let factor = control.abandonable(move || Factor::of(&graph, bounds, most))??;
        require_relaxation(size, factor.entries)?;
        if !is_in_time(factor) {
            return Err(Error::Stopped);
        }
        if is_whole {
            return Ok(());
        }
        let is_heavy = factor.entries > HEAVY_FILL * graph_size as f64;
        n_rows = (n_rows as f64 * if is_heavy { CAREFUL_GROWTH } else { GROWTH }) as usize + 1;
    }
}

/// The system that Clarabel factorises, as a graph on the variables and then the first rows.
fn neighbours(program: &LinearProgram, n_rows: usize) -> Lists<usize> {
    let n_variables = program.n_variables();
    let arcs = (0..n_rows).flat_map(|row| {
        let node = n_variables + row;
        program.rows.of(row).flat_map(move |variable| [(variable, node), (node, variable)])
    });
    let n_nodes = n_variables + n_rows;
    let loops = (0..n_nodes).map(|node| (node, node));
    let mut graph = Lists::grouped(n_nodes, loops.chain(arcs));
    (0..n_nodes).for_each(|node| graph[node].sort_unstable());
    graph
}

#[derive(Clone, Copy, Default)]
struct Factor {
    entries: f64,
    /// The multiplications of one factorisation.
    products: f64,
}

impl Factor {
    fn full(n_nodes: usize) -> Self {
        let order = n_nodes as f64;
        Self { entries: order.powi(2) / 2.0, products: order.powi(3) / 6.0 }
    }

    /// Counts no further than `most` entries. The rows of the `bounds` on variables cause no
    /// fill-in, but change which nodes count as dense.
    fn of(graph: &Lists<usize>, bounds: usize, most: f64) -> Result<Self> {
        let n_nodes = graph.len();
        let starts: Vec<_> =
            (0..n_nodes).map(|node| graph.span(node).start).chain([graph.total()]).collect();
        let mut settings = amd::Control::default();
        settings.dense *= DENSE_SCALE * (1.0 + bounds as f64 / n_nodes as f64).sqrt();
        let (order, place, info) = amd::order(n_nodes, &starts, graph.items(), &settings)
            .map_err(|status| Error::Internal(format!("the ordering failed: {status:?}")))?;
        // The ordering's own counts take dense nodes for neighbours of all others.
        if info.n_dense == 0 {
            return Ok(Self { entries: info.lnz as f64, products: info.n_mult_subs_ldl as f64 });
        }
        Ok(Self::counted(graph, &order, &place, most))
    }

    /// A row of the factor is the paths from the row's neighbours up the elimination tree.
    fn counted(graph: &Lists<usize>, order: &[usize], place: &[usize], most: f64) -> Self {
        let (mut parent, mut seen) = (vec![usize::MAX; order.len()], vec![0; order.len()]);
        let (mut heights, mut entries, mut products) = (vec![0usize; order.len()], 0usize, 0.0);
        for (row, &node) in order.iter().enumerate() {
            seen[row] = row;
            for mut column in graph[node].iter().map(|&other| place[other]).filter(|&at| at < row) {
                while seen[column] != row {
                    (seen[column], parent[column]) = (row, parent[column].min(row));
                    heights[column] += 1;
                    (entries, products) = (entries + 1, products + heights[column] as f64);
                    column = parent[column];
                }
            }
            if entries as f64 > most {
                break;
            }
        }
        Self { entries: entries as f64, products }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use rand::RngExt;

    use super::*;
    use crate::kernels::lp::ones;

    #[test]
    fn the_count_is_what_elimination_fills() {
        let (mut random, mut program) = (Control::default().random(0), LinearProgram::default());
        (0..40).for_each(|_| _ = program.variable(1.0));
        for _ in 0..50 {
            let row: BTreeSet<usize> = (0..4).map(|_| random.random_range(0..40)).collect();
            program.at_least(ones(row), 1.0);
        }
        let graph = neighbours(&program, 50);
        let order: Vec<usize> = (0..graph.len()).collect();
        let mut later: Vec<BTreeSet<usize>> = graph
            .iter()
            .zip(0..)
            .map(|(all, node)| all.iter().copied().filter(|&at| at > node).collect())
            .collect();
        for node in 0..graph.len() {
            let clique = later[node].clone();
            clique.iter().for_each(|&other| later[other].extend(clique.range(other + 1..)));
        }
        let filled: usize = later.iter().map(BTreeSet::len).sum();
        assert_eq!(Factor::counted(&graph, &order, &order, f64::INFINITY).entries, filled as f64);
        assert!(Factor::of(&graph, 80, f64::INFINITY).unwrap().entries < filled as f64);
    }
}
