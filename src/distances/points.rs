//! Distances between coordinates.

use ndarray::ArrayView2;

const EARTH_RADIUS: f64 = 6_371_008.8;
/// Below this a float fits an `i64`, and may have a fraction.
const LARGEST_TRUNCATED: f64 = 4e15;
/// The share by which the index and the metric may round a distance differently.
const SEARCH_MARGIN: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Metric {
    Euclidean,
    /// Euclidean, rounded down.
    EuclideanFloor,
    Manhattan,
    /// Rows are (longitude, latitude) in degrees; distances are in metres.
    Haversine,
}

pub struct Points {
    metric: Metric,
    /// Numbers for each point. Haversine keeps longitude, latitude and its cosine.
    width: usize,
    clients: Vec<f64>,
    sites: Vec<f64>,
}

impl Points {
    pub fn new(clients: ArrayView2<f64>, sites: ArrayView2<f64>, metric: Metric) -> Self {
        let spherical = metric == Metric::Haversine;
        let flat = |points: ArrayView2<f64>| -> Vec<f64> {
            if !spherical {
                return points.iter().copied().collect();
            }
            points
                .outer_iter()
                .flat_map(|row| [row[0], row[1], row[1].to_radians().cos()])
                .collect()
        };
        let width = if spherical { 3 } else { clients.ncols() };
        Self { metric, width, clients: flat(clients), sites: flat(sites) }
    }

    pub fn shape(&self) -> (usize, usize) {
        (self.clients.len() / self.width, self.sites.len() / self.width)
    }

    #[inline(always)]
    pub fn between(&self, client: usize, site: usize) -> f64 {
        if self.width != 2 || self.metric == Metric::Manhattan {
            return self.in_general(client, site);
        }
        let (a, b) = (self.clients.as_chunks::<2>().0[client], self.sites.as_chunks::<2>().0[site]);
        let length = ((a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1])).sqrt();
        // Without SSE4, `floor` is a call to the C library.
        if self.are_whole() && length < LARGEST_TRUNCATED {
            length as i64 as f64
        } else if self.are_whole() {
            length.floor()
        } else {
            length
        }
    }

    fn in_general(&self, client: usize, site: usize) -> f64 {
        let (a, b) = (self.row(&self.clients, client), self.row(&self.sites, site));
        let steps = a.iter().zip(b).map(|(a, b)| a - b);
        match self.metric {
            Metric::Euclidean => steps.map(|step| step * step).sum::<f64>().sqrt(),
            Metric::EuclideanFloor => steps.map(|step| step * step).sum::<f64>().sqrt().floor(),
            Metric::Manhattan => steps.map(f64::abs).sum(),
            Metric::Haversine => {
                let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
                let sum = haversine(a[1] - b[1]) + a[2] * b[2] * haversine(a[0] - b[0]);
                2.0 * EARTH_RADIUS * sum.clamp(0.0, 1.0).sqrt().asin()
            }
        }
    }

    #[inline]
    fn row<'a>(&self, points: &'a [f64], index: usize) -> &'a [f64] {
        &points[index * self.width..(index + 1) * self.width]
    }

    /// Whether every distance is a whole number.
    pub fn are_whole(&self) -> bool {
        self.metric == Metric::EuclideanFloor
    }

    /// Whether two coordinates hold all that a spatial index can use.
    pub(super) fn is_flat(&self) -> bool {
        self.width <= 2
    }

    /// A client's place in a Euclidean space of at most three dimensions.
    pub fn client_place<const D: usize>(&self, client: usize) -> [f64; D] {
        self.place(self.row(&self.clients, client))
    }

    pub fn site_place<const D: usize>(&self, site: usize) -> [f64; D] {
        self.place(self.row(&self.sites, site))
    }

    fn place<const D: usize>(&self, row: &[f64]) -> [f64; D] {
        if self.metric == Metric::Haversine {
            let (sin, cos) = row[0].to_radians().sin_cos();
            let unit = [row[2] * cos, row[2] * sin, row[1].to_radians().sin()];
            return std::array::from_fn(|axis| EARTH_RADIUS * unit[axis]);
        }
        std::array::from_fn(|axis| row.get(axis).copied().unwrap_or(0.0))
    }

    /// Places further apart than this are further apart than `distance`.
    pub(super) fn search_radius(&self, distance: f64) -> f64 {
        let margin = match self.metric {
            Metric::EuclideanFloor => 1.0,
            Metric::Haversine => 1e-6,
            _ => 0.0,
        };
        ((distance + margin) * (1.0 + SEARCH_MARGIN)).clamp(1e-150, 1e150)
    }
}
