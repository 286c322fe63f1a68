//! Sums of `f32` in a fixed number of lanes, so that every instruction set gives the same result.

pub const LANES: usize = 16;

/// Out of line, since the compiler otherwise narrows the loop before it to suit this sum.
#[inline(never)]
pub fn lane_sum(sums: [f32; LANES]) -> f64 {
    let fours: [f32; 4] =
        std::array::from_fn(|at| (sums[at] + sums[at + 8]) + (sums[at + 4] + sums[at + 12]));
    f64::from((fours[0] + fours[2]) + (fours[1] + fours[3]))
}
