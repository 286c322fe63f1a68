//! Which columns may share a channel. Closing a station never breaks either kind of rule.

use std::cmp::Reverse;

use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::limits::affordable;
use crate::kernels::components::Components;
use crate::kernels::dominance::{Redundant, redundant};
use crate::kernels::lists::{Lists, Renumbering, is_subset};
use crate::kernels::lp::{Row, ones};
use crate::kernels::{Ordered, pick, positions};

/// Beyond this many steps, the graph of conflicts takes longer to build than it saves.
pub const MOST_GRAPH_WORK: f64 = 4e9;
const LEAST_VIOLATION: f64 = 1e-6;

#[derive(Clone, Debug)]
pub enum Interference {
    None,
    /// For each column, the sorted columns that need another channel.
    Pairs(Lists),
    Loads(Loads),
}

/// Each listener bears up to its limit on each channel, not counting one station that serves it.
#[derive(Clone, Debug)]
pub struct Loads {
    pub sources_of: Lists<Signal>,
    pub listeners_of: Lists<Signal>,
    pub limits: Vec<i64>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Signal {
    /// The column or the listener at the other end.
    pub other: u32,
    pub can_serve: bool,
    pub amount: i64,
}

impl Interference {
    /// No list of `hearing` may hold more than `overlap` open columns of one channel.
    pub fn counted(
        hearing: Lists,
        n_columns: usize,
        overlap: usize,
        control: &Control,
    ) -> Result<Self> {
        let work: f64 = hearing.iter().map(|heard| (heard.len() as f64).powi(2)).sum();
        let hearing = if overlap > 1 || work > 1e8 {
            binding_lists(hearing, n_columns, overlap, control)?
        } else {
            hearing
        };
        let work: f64 = hearing.iter().map(|heard| (heard.len() as f64).powi(2)).sum();
        let edges = work.min((n_columns as f64).powi(2));
        if overlap > 1 || work > MOST_GRAPH_WORK || !affordable(2.0 * edges) {
            return Ok(Self::Loads(Loads::counted(&hearing, n_columns, overlap, control)?));
        }
        let listeners_of = hearing.transposed(n_columns, control)?;
        let fill = |seen: &mut Vec<u32>, column: usize, conflicts: &mut Vec<u32>| {
            seen[column] = column as u32;
            for listener in listeners_of.of(column) {
                for &other in &hearing[listener] {
                    if seen[other as usize] != column as u32 {
                        seen[other as usize] = column as u32;
                        conflicts.push(other);
                    }
                }
            }
            conflicts.sort_unstable();
        };
        Ok(Self::Pairs(Lists::build_with(n_columns, control, || vec![u32::MAX; n_columns], fill)?))
    }

    pub fn is_none(&self) -> bool {
        matches!(self, Self::None)
    }

    pub fn restricted(
        &self,
        columns: &[usize],
        numbers: &Renumbering,
        control: &Control,
    ) -> Result<Self> {
        Ok(match self {
            Self::None => Self::None,
            Self::Pairs(conflicts) => Self::Pairs(conflicts.restricted(columns, numbers)),
            Self::Loads(loads) => {
                let heard = columns.iter().flat_map(|&column| &loads.listeners_of[column]);
                let mut seen = vec![false; loads.sources_of.len()];
                let first = |listener: &usize| !std::mem::replace(&mut seen[*listener], true);
                let kept = |signal: &Signal| {
                    Some(Signal { other: numbers.get(signal.other as usize)?, ..*signal })
                };
                let listeners: Vec<_> =
                    heard.map(|signal| signal.other as usize).filter(first).collect();
                let sources =
                    listeners.iter().map(|&at| loads.sources_of[at].iter().filter_map(kept));
                let limits = pick(&loads.limits, &listeners);
                Self::Loads(Loads::new(sources.collect(), columns.len(), limits, control)?)
            }
        })
    }

    pub fn join(&self, components: &mut Components) {
        match self {
            Self::None => {}
            Self::Pairs(conflicts) => (0..conflicts.len()).for_each(|column| {
                components
                    .join(conflicts.of(column).take_while(|&other| other < column).chain([column]));
            }),
            Self::Loads(loads) => loads.sources_of.iter().for_each(|sources| {
                components.join(sources.iter().map(|signal| signal.other as usize));
            }),
        }
    }

    /// Whether `column` can take the channel of `other` in any plan that closes `other`.
    pub fn is_no_worse(&self, column: usize, other: usize) -> bool {
        match self {
            Self::None => true,
            Self::Pairs(conflicts) => {
                let (mine, theirs) = (&conflicts[column], &conflicts[other]);
                let split = mine.partition_point(|&item| (item as usize) < other);
                let skip = usize::from(mine.get(split) == Some(&(other as u32)));
                mine.len() <= theirs.len()
                    && is_subset(&mine[..split], theirs)
                    && is_subset(&mine[split + skip..], theirs)
            }
            Self::Loads(_) => false,
        }
    }

    /// Rows on the total over all `channels` that the fractional opening `x` violates.
    pub fn violated_rows(&self, x: &[f64], channels: usize) -> Vec<Row> {
        match self {
            Self::None => Vec::new(),
            Self::Pairs(conflicts) => violated_cliques(conflicts, x, channels as f64),
            Self::Loads(loads) => loads.violated_rows(x, channels),
        }
    }
}

/// The lists that can hold more than `overlap`, less those that lie within another.
pub fn binding_lists(
    hearing: Lists,
    n_columns: usize,
    overlap: usize,
    control: &Control,
) -> Result<Lists> {
    let listeners = hearing.transposed(n_columns, control)?;
    let until = 0.8 * control.seconds_left();
    let implied = redundant(&hearing, &listeners, Redundant::Subsets, |_, _| true, control, until);
    let binding = |&list: &usize| !implied[list] && hearing[list].len() > overlap;
    Ok((0..hearing.len()).filter(binding).map(|list| hearing[list].iter().copied()).collect())
}

/// Grows a clique from each used column, most open first. A clique has one station a channel.
fn violated_cliques(conflicts: &Lists, x: &[f64], channels: f64) -> Vec<Row> {
    let mut rows = Vec::new();
    let mut taken = vec![false; conflicts.len()];
    for seed in positions(conflicts.len(), |column| x[column] > 0.05) {
        let mut candidates: Vec<usize> = conflicts.of(seed).collect();
        let (mut clique, mut total) = (vec![seed], x[seed]);
        let hopeful = |total: f64, rest: &[usize]| {
            total + rest.iter().map(|&column| x[column]).sum::<f64>() > channels + 1e-3
        };
        while !taken[seed] && hopeful(total, &candidates) {
            let Some(&next) = candidates.iter().max_by_key(|&&column| Ordered(x[column])) else {
                clique.iter().for_each(|&column| taken[column] = true);
                rows.push(Row::at_most(ones(clique), channels));
                break;
            };
            candidates.retain(|&column| conflicts[next].binary_search(&(column as u32)).is_ok());
            clique.push(next);
            total += x[next];
        }
    }
    rows
}

impl Loads {
    pub fn new(
        sources_of: Lists<Signal>,
        n_columns: usize,
        limits: Vec<i64>,
        control: &Control,
    ) -> Result<Self> {
        let flip =
            |listener, signal: &Signal| (signal.other, Signal { other: listener, ..*signal });
        let mut listeners_of = sources_of.flipped(n_columns, flip, control)?;
        // Those who hear a column loudest are the likeliest to object, so they are asked first.
        for column in 0..n_columns {
            control.proceed()?;
            listeners_of[column].sort_by_key(|signal| {
                Ordered(-signal.amount as f64 / limits[signal.other as usize] as f64)
            });
        }
        Ok(Self { listeners_of, sources_of, limits })
    }

    pub fn counted(
        hearing: &Lists,
        n_columns: usize,
        overlap: usize,
        control: &Control,
    ) -> Result<Self> {
        let signals = hearing.map(|&other| Signal { other, can_serve: false, amount: 1 });
        Self::new(signals, n_columns, vec![overlap as i64; hearing.len()], control)
    }

    /// The limit on a listener's total over all channels that `x` comes nearest to breaking.
    ///
    /// If no server counts for more than some `cap`, then leaving one out saves at most `cap`. The
    /// best cap is the amount at which the loudest servers add up to one whole station.
    fn total_row(&self, listener: usize, x: &[f64], channels: usize) -> Row {
        let sources = &self.sources_of[listener];
        let mut servers: Vec<_> = sources.iter().filter(|signal| signal.can_serve).collect();
        servers.sort_by_key(|signal| Reverse(signal.amount));
        let mut open = 0.0;
        let completes = |signal: &&Signal| {
            open += x[signal.other as usize];
            open >= 1.0
        };
        let cap = servers.into_iter().find(completes).map_or(0, |signal| signal.amount);
        let unit = sources.iter().map(|signal| signal.amount).max().unwrap_or(1).max(1) as f64;
        let most = channels as f64 * self.limits[listener] as f64 + cap as f64;
        let terms = sources.iter().map(|signal| {
            let amount = if signal.can_serve { signal.amount.min(cap) } else { signal.amount };
            (signal.other as usize, amount as f64 / unit)
        });
        Row::at_most(terms, most / unit * if unit > 1.0 { 1.0 + 1e-9 } else { 1.0 })
    }

    /// Of the columns that alone pass a listener's limit, only its server can be open.
    pub fn loud_columns(&self, listener: usize) -> impl Iterator<Item = usize> {
        let limit = self.limits[listener];
        let loud = self.sources_of[listener].iter().filter(move |signal| signal.amount > limit);
        loud.map(|signal| signal.other as usize)
    }

    /// The most violated rows, since neighbouring listeners ask much the same.
    pub fn violated_rows(&self, x: &[f64], channels: usize) -> Vec<Row> {
        let violation = |row: &Row| {
            row.terms.iter().map(|&(column, value)| value * x[column]).sum::<f64>() - row.upper
        };
        let worst_row = |listener: usize| {
            let total = self.total_row(listener, x, channels);
            let loud = Row::at_most(ones(self.loud_columns(listener)), 1.0);
            if violation(&loud) > violation(&total) { loud } else { total }
        };
        let mut worst: Vec<_> = (0..self.sources_of.len())
            .map(|at| (Ordered(-violation(&worst_row(at))), at))
            .collect();
        worst.retain(|(violation, _)| -violation.0 > LEAST_VIOLATION);
        worst.sort_unstable();
        worst.truncate(100.max(x.len() / 4));
        worst.into_iter().map(|(_, listener)| worst_row(listener)).collect()
    }
}
