//! A covering instance, reduced and split into parts that are solved apart, a round at a time.

use rayon::prelude::*;

use super::instance::{Channel, Instance, Layout, Restriction};
use super::part::Part;
use super::reduce::reduce;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::kernels::pick;
use crate::kernels::sum::total;
use crate::search::Incumbent;

pub struct Parts(Vec<Part>);

impl Parts {
    /// `start` holds columns to open first, with the channels that they had.
    pub fn new(
        instance: Instance,
        start: &[(usize, Option<Channel>)],
        control: &Control,
    ) -> Result<Self> {
        let mut started = vec![None; instance.columns.len()];
        start.iter().for_each(|&(column, channel)| started[column] = Some(channel));
        let protected: Vec<usize> = start.iter().map(|station| station.0).collect();
        let begin = |part: Restriction| {
            let own = part.columns.iter().enumerate();
            let start: Vec<_> =
                own.filter_map(|(at, &column)| Some((at, started[column]?))).collect();
            Part::new(part, &start, control)
        };
        // Under further rules: a dominated column may be needed, and a rule may join parts.
        let parts = reduce(instance, &protected, control).split(control)?;
        parts.into_par_iter().map(begin).collect::<Result<_>>().map(Self)
    }

    pub fn unsolved_size(&self) -> usize {
        self.0.iter().filter(|part| !part.is_solved()).map(|part| part.instance.size()).sum()
    }

    /// Spends `work` on each of two lanes, shared between the unsolved parts by their size.
    pub fn round(&mut self, work: usize, control: &Control) {
        let size = self.unsolved_size() as f64;
        self.0.par_iter_mut().with_max_len(1).filter(|part| !part.is_solved()).for_each(|part| {
            part.round((work as f64 * part.instance.size() as f64 / size) as usize + 1, control);
        });
    }

    /// Infinite if there is no cover.
    pub fn bound(&self) -> f64 {
        let bound = |part: &Part| part.impossible.as_ref().map_or(part.bound, |_| f64::INFINITY);
        total(self.0.iter().map(bound))
    }

    /// Infinite until there is a cover.
    pub fn cost(&self) -> f64 {
        self.0.iter().map(|part| part.best.cost()).sum()
    }

    /// The stations of the best cover, or of what came nearest, part by part.
    pub fn stations(&self) -> impl Iterator<Item = (usize, Channel)> {
        self.0
            .iter()
            .flat_map(|part| part.nearest().stations.iter().map(|&(at, on)| (part.columns[at], on)))
    }

    /// The same, in order and with its cost.
    pub fn nearest(&self) -> Layout {
        let mut stations: Vec<_> = self.stations().collect();
        stations.sort_unstable();
        Layout { stations, cost: self.cost() }
    }

    /// If it is proved that there is no cover, the rows around which the trouble lies.
    pub fn impossible_rows(&self) -> Option<Vec<usize>> {
        let (part, rows) =
            self.0.iter().find_map(|part| Some((part, part.impossible.as_ref()?)))?;
        let mut rows = pick(&part.rows, rows);
        if rows.is_empty() || rows.len() == part.rows.len() {
            let columns = part.instance.columns.iter();
            rows.extend(columns.filter_map(|column| Some(column.forced_by? as usize)));
            rows.sort_unstable();
            rows.dedup();
        }
        Some(rows)
    }
}
