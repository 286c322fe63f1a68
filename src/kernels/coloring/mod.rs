//! Colourings in which each vertex has fewer than `overlap` neighbours of its own colour.
//!
//! Graphs are lists of neighbours, without loops or repeats. Colours run from zero without gaps.

pub mod clique;
pub mod dsatur;
mod lovasz;
pub mod tabu;

pub use lovasz::{directed, lovasz};

use super::lists::Lists;
use crate::base::control::Control;
use crate::base::error::Result;

const UNCOLORED: usize = usize::MAX;

pub fn count_colors(colors: &[usize]) -> usize {
    colors.iter().max().map_or(0, |last| last + 1)
}

/// Each vertex's sorted, distinct heads among `arcs`.
pub fn adjacency(
    n_vertices: usize,
    arcs: impl Iterator<Item = (usize, usize)> + Clone,
    control: &Control,
) -> Result<Lists> {
    let heads = Lists::grouped(n_vertices, arcs.map(|(tail, head)| (tail, head as u32)));
    Lists::build(n_vertices, control, |vertex, list| {
        list.extend(&heads[vertex]);
        list.sort_unstable();
        list.dedup();
    })
}
