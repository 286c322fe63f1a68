//! Shortest paths from clients to sites, along arcs of non-negative cost.
//!
//! One search for each node of the smaller side: Dijkstra's algorithm, in O(arcs · log nodes), or
//! `max_hops` rounds of Bellman and Ford's, in O(arcs · max_hops).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ndarray::{Array2, Axis};
use rayon::prelude::*;

use super::Distances;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::limits::{require_pairs, require_sampled_pairs, sampled_position};
use crate::kernels::lists::Lists;

const MOST_SAMPLES: usize = 200;
/// From this share of reachable pairs, a matrix takes no more memory than building lists does.
const DENSE_SHARE: f64 = 0.25;
const NODES_BETWEEN_CHECKS: usize = 1024;
const NO_TARGET: u32 = u32::MAX;
const ADVICE: &str = "name fewer clients or sites, or limit max_hops";
const SOURCES_PER_SAMPLE: usize = 16;
const BYTES_PER_CELL: f64 = size_of::<f64>() as f64;

pub struct Graph {
    pub n_nodes: usize,
    /// `(tail, head, cost)`. An undirected edge is two arcs.
    pub arcs: Vec<(usize, usize, f64)>,
    /// The distinct nodes that are clients, and those that are sites.
    pub clients: Vec<usize>,
    pub sites: Vec<usize>,
    /// The most arcs that a path may have.
    pub max_hops: Option<usize>,
}

impl Graph {
    pub fn distances(&self, control: &Control) -> Result<Distances> {
        let searches = Searches::new(self, control);
        let shape = (self.clients.len(), self.sites.len());
        let pairs = shape.0 as f64 * shape.1 as f64;
        let count = |at| searches.search(at, &mut searches.labels()).map_or(0, Iterator::count);
        let sides = (searches.sources.len(), shape.0.max(shape.1));
        require_sampled_pairs(sides, count, BYTES_PER_CELL, ADVICE, control)?;
        let reachable = searches.estimated_pairs()?;
        if reachable >= DENSE_SHARE * pairs {
            require_pairs(pairs, BYTES_PER_CELL, ADVICE)?;
            return searches.dense(shape);
        }
        require_pairs(reachable, BYTES_PER_CELL / DENSE_SHARE, ADVICE)?;
        searches.sparse(shape)
    }
}

struct Searches<'a> {
    /// Whether searches start at the sites, and so run against the arcs.
    backwards: bool,
    neighbours: Lists<(u32, f64)>,
    sources: &'a [usize],
    /// Each node's position on the other side.
    target: Vec<u32>,
    max_hops: Option<usize>,
    control: &'a Control,
}

impl<'a> Searches<'a> {
    fn new(graph: &'a Graph, control: &'a Control) -> Self {
        let backwards = graph.sites.len() < graph.clients.len();
        let (sources, targets) =
            if backwards { (&graph.sites, &graph.clients) } else { (&graph.clients, &graph.sites) };
        let arcs = graph.arcs.iter().map(|&(tail, head, cost)| {
            if backwards { (head, (tail as u32, cost)) } else { (tail, (head as u32, cost)) }
        });
        let neighbours = Lists::grouped(graph.n_nodes, arcs);
        let mut target = vec![NO_TARGET; graph.n_nodes];
        targets.iter().zip(0..).for_each(|(&node, position)| target[node] = position);
        Self { backwards, neighbours, sources, target, max_hops: graph.max_hops, control }
    }

    fn estimated_pairs(&self) -> Result<f64> {
        let count = self.sources.len();
        let samples = count.div_ceil(SOURCES_PER_SAMPLE).min(MOST_SAMPLES);

        let found = (0..samples)
            .into_par_iter()
            .map(|turn| sampled_position(turn, count))
            .map_init(|| self.labels(), |labels, source| Ok(self.search(source, labels)?.count()));
        Ok(found.sum::<Result<usize>>()? as f64 / samples as f64 * count as f64)
    }

    fn dense(&self, shape: (usize, usize)) -> Result<Distances> {
        let mut matrix = Array2::zeros(shape);
        let lanes: Vec<_> = matrix.axis_iter_mut(Axis(usize::from(self.backwards))).collect();
        lanes.into_par_iter().enumerate().try_for_each_init(
            || self.labels(),
            |labels, (source, mut lane)| {
                let found = self.search(source, labels)?;
                lane.fill(f64::INFINITY);
                found.for_each(|(target, distance)| lane[target as usize] = distance);
                self.control.proceed()
            },
        )?;
        Ok(Distances::Dense(matrix))
    }

    fn sparse(&self, (n_clients, n_sites): (usize, usize)) -> Result<Distances> {
        let list = |labels: &mut Labels, source| {
            let mut found: Vec<_> = self.search(source, labels)?.collect();
            found.sort_unstable_by_key(|entry| entry.0);
            Ok(found)
        };
        let lists = (0..self.sources.len()).into_par_iter().map_init(|| self.labels(), list);
        let mut rows: Lists<_> = lists.collect::<Result<Vec<_>>>()?.into_iter().collect();
        self.control.proceed()?;
        if self.backwards {
            rows = rows.flipped(
                n_clients,
                |site, &(client, distance)| (client, (site, distance)),
                self.control,
            )?;
        }
        Ok(Distances::Sparse { n_sites, rows })
    }

    fn labels(&self) -> Labels {
        Labels { distance: vec![f64::INFINITY; self.target.len()], reached: Vec::new() }
    }

    /// The positions on the other side that the source at this position reaches, with distances.
    fn search(
        &self,
        source: usize,
        labels: &mut Labels,
    ) -> Result<impl Iterator<Item = (u32, f64)>> {
        let start = self.sources[source] as u32;
        labels.restart(start);
        match self.max_hops {
            None => self.settle(start, labels)?,
            Some(hops) => self.spread(start, hops, labels)?,
        }
        let nodes = labels.reached.iter().map(|&node| node as usize);
        let entries = nodes.map(|node| (self.target[node], labels.distance[node]));
        Ok(entries.filter(|entry| entry.0 != NO_TARGET))
    }

    fn settle(&self, start: u32, labels: &mut Labels) -> Result<()> {
        // Non-negative floats are ordered as their bits are.
        let mut queue = BinaryHeap::from([Reverse((0, start))]);
        let mut steps = 0;
        while let Some(Reverse((bits, node))) = queue.pop() {
            self.attend(&mut steps)?;
            let distance = f64::from_bits(bits);
            if distance > labels.distance[node as usize] {
                continue;
            }
            for &(next, cost) in &self.neighbours[node as usize] {
                if labels.improve(next, distance + cost) {
                    queue.push(Reverse(((distance + cost).to_bits(), next)));
                }
            }
        }
        Ok(())
    }

    fn spread(&self, start: u32, hops: usize, labels: &mut Labels) -> Result<()> {
        // The front keeps the last round's distances, so that a round adds one arc and no more.
        let (mut front, mut improved, mut steps) = (vec![(start, 0.0)], Vec::new(), 0);
        for _ in 0..hops {
            for (node, distance) in front.drain(..) {
                self.attend(&mut steps)?;
                for &(next, cost) in &self.neighbours[node as usize] {
                    if labels.improve(next, distance + cost) {
                        improved.push((next, distance + cost));
                    }
                }
            }
            let is_best = |entry: &(u32, f64)| entry.1 == labels.distance[entry.0 as usize];
            front.extend(improved.drain(..).filter(is_best));
            if front.is_empty() {
                break;
            }
        }
        Ok(())
    }

    fn attend(&self, steps: &mut usize) -> Result<()> {
        *steps += 1;
        if *steps % NODES_BETWEEN_CHECKS == 1 { self.control.proceed() } else { Ok(()) }
    }
}

/// One search's distances. Only what it reached is cleared, so a local search stays cheap.
struct Labels {
    distance: Vec<f64>,
    reached: Vec<u32>,
}

impl Labels {
    fn restart(&mut self, start: u32) {
        self.reached.drain(..).for_each(|node| self.distance[node as usize] = f64::INFINITY);
        self.improve(start, 0.0);
    }

    #[inline]
    fn improve(&mut self, node: u32, distance: f64) -> bool {
        let known = &mut self.distance[node as usize];
        if distance >= *known {
            return false;
        }
        if known.is_infinite() {
            self.reached.push(node);
        }
        *known = distance;
        true
    }
}
