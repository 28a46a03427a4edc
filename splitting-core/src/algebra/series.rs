//! The free associative algebra on Y₁, Y₂, …, cut at a weight N.
//!
//! A word is an integer: Yₖ is a one followed by k − 1 zeros, and the letters stand side by side.
//! So a word's weight is its bit length, its length is its count of ones, and there are 2ᴺ words.

use super::{MAX_WEIGHT, Scalar};
use crate::Side;
use std::ops::Mul;

/// The weights run from 0 to [`MAX_WEIGHT`].
const WEIGHTS: usize = MAX_WEIGHT + 1;

/// The length of each word. Not every processor has an instruction that counts ones.
static LENGTHS: [u8; 1 << MAX_WEIGHT] = {
    let (mut lengths, mut word) = ([0; 1 << MAX_WEIGHT], 0);
    while word < lengths.len() {
        lengths[word] = word.count_ones() as u8;
        word += 1;
    }
    lengths
};

/// Whether each word has a letter of even weight, which is a one followed by an odd number of zeros.
static HAS_EVEN_LETTER: [bool; 1 << MAX_WEIGHT] = {
    let (mut has, mut word) = ([false; 1 << MAX_WEIGHT], 1);
    while word < has.len() {
        has[word] = word.trailing_zeros() % 2 == 1 || has[word >> (word.trailing_zeros() + 1)];
        word += 1;
    }
    has
};

#[derive(Clone)]
pub(crate) struct Series<S>(Vec<S>);

impl<S: Scalar> Series<S> {
    pub fn zero(weight: usize) -> Self {
        Self(vec![S::from(0.0); 1 << weight])
    }

    pub fn one(weight: usize) -> Self {
        let mut series = Self::zero(weight);
        series.0[0] = S::from(1.0);
        series
    }

    /// Yₖ.
    pub fn generator(k: usize, weight: usize) -> Self {
        let mut series = Self::zero(weight);
        series.0[1 << (k - 1)] = S::from(1.0);
        series
    }

    /// χ(α) = exp Y(α), or χ*(α) = exp(−Y(−α)).
    pub fn basic(side: Side, alpha: S, weight: usize) -> Self {
        Self::from_powers(side, &powers(alpha, weight)[..=weight])
    }

    /// The derivative of [`basic`](Self::basic) by α.
    pub fn basic_derivative(side: Side, alpha: S, weight: usize) -> Self {
        let (powers, mut slopes) = (powers(alpha, weight), [S::from(0.0); WEIGHTS]);
        for n in 1..=weight {
            slopes[n] = powers[n - 1] * S::from(n as f64);
        }
        Self::from_powers(side, &slopes[..=weight])
    }

    /// A word of weight n and length m has αⁿ/m! in χ, and (−1)ⁿ⁺ᵐ αⁿ/m! in χ*.
    fn from_powers(side: Side, powers: &[S]) -> Self {
        let mut inverse_factorials = [S::from(1.0); WEIGHTS];
        for m in 2..powers.len() {
            inverse_factorials[m] = inverse_factorials[m - 1] / S::from(m as f64);
        }
        let mut words = Vec::with_capacity(1 << (powers.len() - 1));
        let mut by_length = inverse_factorials;
        for (n, &power) in powers.iter().enumerate() {
            for m in 0..=n {
                let size = power * inverse_factorials[m];
                by_length[m] = if side == Side::Adjoint && (n + m) % 2 == 1 { -size } else { size };
            }
            let lengths = &LENGTHS[words.len()..1 << n];
            words.extend(lengths.iter().map(|&length| by_length[usize::from(length)]));
        }
        Self(words)
    }

    /// The series with Y₂, Y₄, … set to zero.
    pub fn without_even_letters(mut self) -> Self {
        for (word, coefficient) in self.0.iter_mut().enumerate() {
            if HAS_EVEN_LETTER[word] {
                *coefficient = S::from(0.0);
            }
        }
        self
    }

    pub fn weight(&self) -> usize {
        self.0.len().ilog2() as usize
    }

    /// The coefficients of the words of weight n ≥ 1.
    pub fn part(&self, n: usize) -> &[S] {
        &self.0[1 << (n - 1)..1 << n]
    }

    /// The same series, cut or padded to another weight.
    pub fn resized(&self, weight: usize) -> Self {
        let mut words = self.0.clone();
        words.resize(1 << weight, S::from(0.0));
        Self(words)
    }

    /// Adds `factor × other`, which may be cut at a lower weight.
    pub fn add_scaled(&mut self, factor: S, other: &Self) {
        for (sum, &term) in self.0.iter_mut().zip(&other.0) {
            *sum += factor * term;
        }
    }

    /// Overwrites the series with `left × right`, which saves an allocation in a chain of products.
    pub fn set_product(&mut self, left: &Self, right: &Self) {
        let (product, prefixes) = (&mut self.0, &left.0);
        product.clear();
        product.extend(prefixes.iter().map(|&prefix| prefix * right.0[0]));
        for n in 1..=left.weight() {
            // The shortest lists are the most frequent. With a known length, their loops are unrolled.
            match *right.part(n) {
                [a] => add_products(product, prefixes, &[a]),
                [a, b] => add_products(product, prefixes, &[a, b]),
                [a, b, c, d] => add_products(product, prefixes, &[a, b, c, d]),
                ref suffixes => add_products(product, prefixes, suffixes),
            }
        }
    }

    pub fn bracket(&self, other: &Self) -> Self {
        let mut commutator = self * other;
        commutator.add_scaled(S::from(-1.0), &(other * self));
        commutator
    }

    /// For a series with no constant term.
    pub fn exp(&self) -> Self {
        let mut factorial = S::from(1.0);
        self.power_series(Self::one(self.weight()), |n| {
            factorial = factorial * n;
            S::from(1.0) / factorial
        })
    }

    /// For a series whose constant term is 1.
    pub fn log(&self) -> Self {
        let mut excess = self.clone();
        excess.0[0] = S::from(0.0);
        let mut sign = S::from(-1.0);
        excess.power_series(Self::zero(self.weight()), |n| {
            sign = -sign;
            sign / n
        })
    }

    /// `sum + Σ factor(n) selfⁿ`, over n ≥ 1.
    fn power_series(&self, mut sum: Self, mut factor: impl FnMut(S) -> S) -> Self {
        let mut power = Self::one(self.weight());
        for n in 1..=self.weight() {
            power = &power * self;
            sum.add_scaled(factor(S::from(n as f64)), &power);
        }
        sum
    }

    /// exp(−P) K exp(P) = K + [K, P] + ½[[K, P], P] + …, for K = `self`.
    pub fn conjugated(&self, p: &Self) -> Self {
        let (mut sum, mut nested, mut factor) = (self.clone(), self.clone(), S::from(1.0));
        // P starts at weight 2, so each bracket adds at least 2 to the weight.
        for n in 1..=(self.weight() - 1) / 2 {
            nested = nested.bracket(p);
            factor = factor / S::from(n as f64);
            sum.add_scaled(factor, &nested);
        }
        sum
    }
}

/// 1, α, …, αⁿ. Plain products give the same bits in every build, which `powi` does not promise.
fn powers<S: Scalar>(alpha: S, n: usize) -> [S; WEIGHTS] {
    let mut powers = [S::from(1.0); WEIGHTS];
    for k in 1..=n {
        powers[k] = powers[k - 1] * alpha;
    }
    powers
}

impl<S: Scalar> Mul for &Series<S> {
    type Output = Series<S>;

    fn mul(self, other: Self) -> Series<S> {
        let mut product = Series(Vec::new());
        product.set_product(self, other);
        product
    }
}

/// Adds the products with all `suffixes` of one weight n. A prefix u and a suffix v make the word
/// 2ⁿu + v.
#[inline(always)]
fn add_products<S: Scalar>(product: &mut [S], prefixes: &[S], suffixes: &[S]) {
    let mut rest = product;
    for &prefix in prefixes {
        let Some((words, later)) = rest.split_at_mut_checked(2 * suffixes.len()) else { break };
        if prefix != S::from(0.0) {
            for (sum, &suffix) in words[suffixes.len()..].iter_mut().zip(suffixes) {
                *sum += prefix * suffix;
            }
        }
        rest = later;
    }
}
