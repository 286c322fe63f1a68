//! The fewest colours that can be found: DSATUR, then tabu search with one colour less at a time.
//!
//! It never uses more colours than Lovász's colouring, and stops once a clique proves it optimal.

use crate::base::control::{Control, Random, Stop};
use crate::base::error::Result;
use crate::base::limits::affordable;
use crate::kernels::coloring::clique::Cliques;
use crate::kernels::coloring::dsatur::dsatur;
use crate::kernels::coloring::tabu::{BYTES_PER_CELL, Tabu};
use crate::kernels::coloring::{count_colors, lovasz};
use crate::kernels::granularity::Granularity;
use crate::kernels::lists::Lists;
use crate::search::{self, Engine, Goal, Round, Schedule, Standing};

/// The search for cliques gets a round's work over this, since it seldom gains after the first.
const CLIQUE_DIVISOR: usize = 8;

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
    let (random, cliques) = (control.random(1), Cliques::new(neighbours, control.random(2)));
    let mut engine = Recoloring {
        neighbours,
        overlap,
        enough,
        size,
        colors,
        bound,
        cliques,
        tabu: None,
        random,
        lacks_memory: false,
    };
    let stop = search::run(
        &mut engine,
        Goal::least_cost(Granularity::NONE),
        Schedule::Resuming { size },
        control,
    )?;
    Ok(Coloring {
        colors: engine.colors,
        bound: engine.bound,
        clique: engine.cliques.largest,
        stop,
    })
}

struct Recoloring<'a> {
    neighbours: &'a Lists,
    overlap: usize,
    enough: Option<usize>,
    size: usize,
    colors: Vec<usize>,
    bound: usize,
    cliques: Cliques<'a>,
    /// The search for a colouring with one colour less.
    tabu: Option<Tabu<'a>>,
    random: Random,
    lacks_memory: bool,
}

impl Engine for Recoloring<'_> {
    fn standing(&self) -> Standing {
        Standing { cost: count_colors(&self.colors) as f64, bound: self.bound as f64 }
    }

    fn own_stop(&self, _: usize) -> Option<Stop> {
        let is_decided = |enough| count_colors(&self.colors) <= enough || enough < self.bound;
        let finished = self.enough.is_some_and(is_decided).then_some(Stop::Finished);
        self.lacks_memory.then_some(Stop::Stall).or(finished)
    }

    fn round(&mut self, round: &Round) -> Result<()> {
        // 1. Raise the bound by a larger clique.
        let mut budget = round.budget(round.work);
        budget.lend(budget.left() / CLIQUE_DIVISOR, |budget| self.cliques.search(budget));
        self.bound = self.bound.max(self.cliques.largest.len().div_ceil(self.overlap));

        // 2. Take away one colour at a time.
        let cells = self.neighbours.len() as f64 * count_colors(&self.colors) as f64;
        self.lacks_memory = !affordable(BYTES_PER_CELL * cells);
        let fewest = self.bound.max(self.enough.unwrap_or(0));
        while !self.lacks_memory && count_colors(&self.colors) > fewest && budget.remains() {
            let tabu = self.tabu.get_or_insert_with(|| {
                budget.spend(self.size);
                Tabu::new(
                    self.neighbours,
                    self.overlap,
                    &self.colors,
                    count_colors(&self.colors) - 1,
                )
            });
            if tabu.search(&mut self.random, &mut budget) {
                self.colors = without_gaps(&tabu.colors, tabu.palette);
                self.tabu = None;
            }
        }
        Ok(())
    }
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
