//! Which problems the published algorithms solve, and on which their constant factors hold.

use crate::distances::Distances;
use crate::location::FacilityLocation;

/// The keywords that take a problem beyond uncapacitated facility location, site rules apart.
pub fn constraints(problem: &FacilityLocation) -> Vec<&'static str> {
    let keywords = [
        ("capacity", problem.capacity.is_some()),
        ("redundancy", problem.is_redundant()),
        ("penalty", problem.penalty.is_some()),
    ];
    keywords.into_iter().filter_map(|(keyword, is_used)| is_used.then_some(keyword)).collect()
}

/// Whether the distances are known to be a metric, and every client can reach every site.
pub fn is_complete_metric(problem: &FacilityLocation) -> bool {
    problem.is_metric
        && match &*problem.distances {
            Distances::Points(_) => true,
            Distances::Dense(matrix) => matrix.iter().all(|distance| distance.is_finite()),
            Distances::Sparse { n_sites, rows } => {
                rows.total() == n_sites * rows.len()
                    && rows.items().iter().all(|pair| pair.1.is_finite())
            }
        }
}
