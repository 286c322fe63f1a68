//! The loss through the walls that a straight ray meets.
//!
//! Walls met at one point, such as a corner or a wall drawn twice, count once, at the largest of
//! their losses. A wall does not count if the ray runs along it, starts on it or ends on it.
//!
//! All rays from a site share an index of the walls by bearing and distance, so a ray tests
//! little more than the walls that it meets.

/// Sectors are made wide enough to hold about this many rays.
const RAYS_PER_SECTOR: usize = 8;

type Point = [f64; 2];

const MOST_SECTORS: usize = 1024;
/// [`bearing`] counts a quarter turn as one.
const TURN: f64 = 4.0;

#[derive(Clone, Copy)]
pub struct Wall {
    pub from: Point,
    pub to: Point,
    /// In dB.
    pub loss: f64,
}

/// Points nearer than this are one point: well above rounding, and far below a wall's thickness.
pub fn tolerance(walls: &[Wall]) -> f64 {
    let coordinates = walls.iter().flat_map(|wall| [wall.from, wall.to]).flatten();
    1e-12 * coordinates.fold(0.0, |most: f64, value| most.max(value.abs()))
}

/// The walls as seen from one site.
pub struct View {
    origin: Point,
    tolerance: f64,
    /// Relative to the origin, each after its least distance, nearest first.
    walls: Vec<(f64, Wall)>,
    /// For each range of bearings, the walls that reach into it, nearest first.
    sectors: Vec<Vec<u32>>,
    /// How far along the current ray each wall is met, and its loss.
    met: Vec<(f64, f64)>,
}

impl View {
    pub fn new(origin: Point, walls: &[Wall], tolerance: f64, rays: usize) -> Self {
        let mut walls: Vec<_> = walls
            .iter()
            .map(|wall| Wall {
                from: minus(wall.from, origin),
                to: minus(wall.to, origin),
                ..*wall
            })
            .map(|wall| (nearest(&wall), wall))
            .filter(|&(distance, _)| distance > tolerance)
            .collect();
        walls.sort_by(|a, b| a.0.total_cmp(&b.0));
        let count = (rays / RAYS_PER_SECTOR).clamp(1, MOST_SECTORS);
        let mut sectors = vec![Vec::new(); count];
        for (at, (distance, wall)) in walls.iter().enumerate() {
            let (mut first, mut span) = (bearing(wall.from), bearing(wall.to) - bearing(wall.from));
            span = span.rem_euclid(TURN);
            if span > TURN / 2.0 {
                (first, span) = (bearing(wall.to), TURN - span);
            }
            let margin = 2.0 * tolerance / distance + 1e-12;
            let sector = |bearing: f64| (bearing / TURN * count as f64).floor() as i64;
            for sector in (sector(first - margin)..=sector(first + span + margin)).take(count) {
                sectors[sector.rem_euclid(count as i64) as usize].push(at as u32);
            }
        }
        Self { origin, tolerance, walls, sectors, met: Vec::new() }
    }

    /// The loss in dB on the way to `target`.
    pub fn loss(&mut self, target: Point) -> f64 {
        let ray = minus(target, self.origin);
        let length = dot(ray, ray).sqrt();
        if length <= self.tolerance {
            return 0.0;
        }
        let heading = [ray[0] / length, ray[1] / length];
        let count = self.sectors.len();
        self.met.clear();
        for &at in &self.sectors[(bearing(ray) / TURN * count as f64) as usize % count] {
            let (distance, wall) = &self.walls[at as usize];
            if *distance >= length {
                break;
            }
            let along = meeting(heading, wall, self.tolerance);
            if let Some(along) = along.filter(|&at| at > 0.0 && at < length - self.tolerance) {
                self.met.push((along, wall.loss));
            }
        }
        self.met.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let points = self.met.chunk_by(|a, b| b.0 - a.0 <= self.tolerance);
        points.map(|walls| walls.iter().fold(0.0, |most: f64, wall| most.max(wall.1))).sum()
    }
}

/// How far from the origin the line with this unit heading meets the wall.
fn meeting(heading: Point, wall: &Wall, tolerance: f64) -> Option<f64> {
    let side = |end: Point| heading[0] * end[1] - heading[1] * end[0];
    let (a, b) = (side(wall.from), side(wall.to));
    let (from, to) = (dot(heading, wall.from), dot(heading, wall.to));
    match (a.abs() <= tolerance, b.abs() <= tolerance) {
        (true, true) => None,
        (true, false) => Some(from),
        (false, true) => Some(to),
        (false, false) => ((a < 0.0) != (b < 0.0)).then(|| from + (to - from) * a / (a - b)),
    }
}

/// The distance from the origin to the wall.
fn nearest(wall: &Wall) -> f64 {
    let run = minus(wall.to, wall.from);
    let share = (-dot(wall.from, run) / dot(run, run).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    (wall.from[0] + share * run[0]).hypot(wall.from[1] + share * run[1])
}

/// Grows with the angle from 0 to [`TURN`], and is cheaper than the angle.
fn bearing([x, y]: Point) -> f64 {
    let lean = x / (x.abs() + y.abs());
    if y >= 0.0 { 1.0 - lean } else { 3.0 + lean }
}

fn minus(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1]]
}

fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}
