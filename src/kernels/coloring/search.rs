//! The fewest colours that can be found: DSATUR, then tabu search with one colour less at a time.
//!
//! It never uses more colours than Lovász's colouring, and stops once a clique proves it optimal.

use super::clique::Cliques;
use super::dsatur::dsatur;
use super::tabu::{BYTES_PER_CELL, Tabu};
use super::{count_colors, lovasz};
use crate::base::control::{Budget, Control, Rounds, Stop};
use crate::base::error::Result;
use crate::base::limits::affordable;
use crate::kernels::lists::Lists;

/// Always valid, though it may have more colours than were asked for.
pub struct Coloring {
    pub colors: Vec<usize>,
    /// No colouring has fewer colours.
    pub bound: usize,
    /// The largest clique found.
    pub clique: Vec<usize>,
    pub stop: Stop,
}

/// For symmetric lists. With `enough`, it stops at that many colours, or at proof that they are
/// too few. With a deadline it does not stop at a stall.
pub fn fewest(
    neighbours: &Lists,
    overlap: usize,
    enough: Option<usize>,
    control: &Control,
) -> Result<Coloring> {
    let mut colors = lovasz(neighbours, overlap, control)?;
    // Lovász's colouring opens a second colour only for a vertex with `overlap` neighbours.
    let mut bound = count_colors(&colors).min(2);
    if let Ok(greedy) = dsatur(neighbours, overlap, control) {
        if overlap == 1 {
            // DSATUR needs a third colour only where there is an odd cycle.
            bound = count_colors(&greedy).min(3);
        }
        if count_colors(&greedy) < count_colors(&colors) {
            colors = greedy;
        }
    }
    let size = neighbours.total() + neighbours.len();
    let (mut rounds, mut random) = (Rounds::new(control, size), control.random(1));
    let (mut cliques, mut search) = (Cliques::new(neighbours, control.random(2)), None);
    let stop = loop {
        let used = count_colors(&colors);
        if enough.is_some_and(|enough| used <= enough || enough < bound) {
            break Stop::Finished;
        }
        let mut budget = match rounds.next(Some(used as f64), bound as f64) {
            Ok(work) => Budget::new(control, work),
            Err(stop) => break stop,
        };
        budget.lend(budget.left() / 8, |budget| cliques.search(budget));
        bound = bound.max(cliques.largest.len().div_ceil(overlap));
        if !affordable(BYTES_PER_CELL * neighbours.len() as f64 * used as f64) {
            break Stop::Stall;
        }
        while count_colors(&colors) > bound.max(enough.unwrap_or(0)) && budget.remains() {
            let tabu = search.get_or_insert_with(|| {
                budget.spend(size);
                Tabu::new(neighbours, overlap, &colors, count_colors(&colors) - 1)
            });
            if tabu.search(&mut random, &mut budget) {
                colors = without_gaps(&tabu.colors, tabu.palette);
                search = None;
            }
        }
    };
    Ok(Coloring { colors, bound, clique: cliques.largest, stop })
}

fn without_gaps(colors: &[usize], palette: usize) -> Vec<usize> {
    let (mut names, mut used) = (vec![None; palette], 0);
    let rename = |&color: &usize| {
        *names[color].get_or_insert_with(|| {
            used += 1;
            used - 1
        })
    };
    colors.iter().map(rename).collect()
}
