//! Eight numbers at a time, in a form that the compiler turns into vector instructions. Each lane is
//! computed as it would be alone, so the result is the same on every processor.

use std::ops::{Add, Mul, Sub};

use prefetch_index::prefetch_index;

pub const WIDTH: usize = 8;

#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub struct Lanes(pub [f32; WIDTH]);

impl Lanes {
    #[inline(always)]
    pub fn from_fn(lane: impl Fn(usize) -> f32) -> Self {
        let mut lanes = Self::default();
        for at in 0..WIDTH {
            lanes.0[at] = lane(at);
        }
        lanes
    }

    #[inline(always)]
    pub fn all(value: f32) -> Self {
        Self([value; WIDTH])
    }

    #[inline(always)]
    pub fn at_least_zero(self) -> Self {
        Self::from_fn(|at| if self.0[at] > 0.0 { self.0[at] } else { 0.0 })
    }

    #[inline(always)]
    pub fn at_most_one(self) -> Self {
        Self::from_fn(|at| if self.0[at] < 1.0 { self.0[at] } else { 1.0 })
    }

    /// In a pass through blocks of type `T`, one of which holds these lanes, asks for a block that comes soon.
    /// A large network is far from the processor, whose own guesses end with each page of memory.
    #[inline(always)]
    pub fn fetch_ahead<T>(&self) {
        /// In bytes.
        const AHEAD: usize = 1_536;
        const LINE: usize = 64;
        for line in 0..size_of::<T>().div_ceil(LINE) {
            prefetch_index(self.0.as_slice(), (AHEAD + line * LINE) / size_of::<f32>());
        }
    }

    #[inline(always)]
    pub fn sum(self) -> f32 {
        let [a, b, c, d, e, f, g, h] = self.0;
        ((a + e) + (c + g)) + ((b + f) + (d + h))
    }
}

macro_rules! lanewise {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Lanes {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::from_fn(|at| self.0[at].$method(other.0[at]))
            }
        }
    )*};
}
lanewise!(Add add, Sub sub, Mul mul);

/// A variable with its value at the last restart, towards which Halpern's steps pull.
#[derive(Clone, Copy, Default)]
pub struct Anchored<T> {
    pub value: T,
    anchor: T,
}

impl<T: Copy + Add<Output = T> + Sub<Output = T> + Mul<Output = T>> Anchored<T> {
    pub fn at(value: T) -> Self {
        Self { value, anchor: value }
    }

    /// Moves on, given the plain step's result, and returns the reflection 2·next − value.
    #[inline(always)]
    pub fn advance<const RESTART: bool>(&mut self, next: T, pull: T) -> T {
        let reflected = next + next - self.value;
        if RESTART {
            *self = Self::at(next);
        } else {
            self.value = reflected + pull * (self.anchor - reflected);
        }
        reflected
    }
}

impl Anchored<Lanes> {
    #[inline(always)]
    pub fn lane(&self, at: usize) -> Anchored<f32> {
        Anchored { value: self.value.0[at], anchor: self.anchor.0[at] }
    }
}

impl Anchored<f32> {
    /// The reflection that the last [`Self::advance`] returned, or after a restart the value.
    #[inline(always)]
    pub fn reflected(self, pull: f32) -> f32 {
        (self.value - pull * self.anchor) / (1.0 - pull)
    }
}

impl Add for Anchored<f32> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { value: self.value + other.value, anchor: self.anchor + other.anchor }
    }
}
