//! Splits a collection into pieces, and processes them on rayon's threads if that is faster.

/// A collection that can be cut in two.
pub trait Divisible: Send + Sized {
    fn len(&self) -> usize;
    #[cfg_attr(not(feature = "threads"), allow(dead_code))]
    fn split_at(self, middle: usize) -> (Self, Self);
}

impl<T: Send> Divisible for &mut [T] {
    fn len(&self) -> usize {
        <[T]>::len(self)
    }

    fn split_at(self, middle: usize) -> (Self, Self) {
        self.split_at_mut(middle)
    }
}

impl<T: Sync> Divisible for &[T] {
    fn len(&self) -> usize {
        <[T]>::len(self)
    }

    fn split_at(self, middle: usize) -> (Self, Self) {
        <[T]>::split_at(self, middle)
    }
}

/// Parallel collections of equal length are all split at the same index.
impl<D: Divisible, const K: usize> Divisible for [D; K] {
    fn len(&self) -> usize {
        self.first().map_or(0, D::len)
    }

    fn split_at(self, middle: usize) -> (Self, Self) {
        let mut halves =
            self.map(|part| part.split_at(middle)).map(|(left, right)| [Some(left), Some(right)]);
        let mut side =
            |side: usize| halves.each_mut().map(|pair| pair[side].take().expect("taken once"));
        (side(0), side(1))
    }
}

macro_rules! tuple {
    ($($part:ident $index:tt),*) => {
        impl<$($part: Divisible),*> Divisible for ($($part),*) {
            fn len(&self) -> usize {
                self.0.len()
            }

            fn split_at(self, middle: usize) -> (Self, Self) {
                let halves = ($(self.$index.split_at(middle)),*);
                (($(halves.$index.0),*), ($(halves.$index.1),*))
            }
        }
    };
}

/// Calls a macro for the tuples of two to eight parts.
macro_rules! for_tuples {
    ($each:ident) => {
        $each!(A 0, B 1);
        $each!(A 0, B 1, C 2);
        $each!(A 0, B 1, C 2, D 3);
        $each!(A 0, B 1, C 2, D 3, E 4);
        $each!(A 0, B 1, C 2, D 3, E 4, F 5);
        $each!(A 0, B 1, C 2, D 3, E 4, F 5, G 6);
        $each!(A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7);
    };
}
pub(crate) use for_tuples;

for_tuples!(tuple);

/// How a collection may be divided among threads.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "threads"), allow(dead_code))]
pub struct Sharing {
    /// The preferred length of a piece is a multiple of this.
    pub batch: usize,
    /// A shorter piece may be a multiple of this, if some threads would otherwise be idle.
    pub grain: usize,
    /// Whether the whole job may take less time than waking a thread. If so, the first piece is
    /// timed to decide whether to use threads.
    pub maybe_brief: bool,
}

/// Splits `items` into pieces, calls `work` on each, and merges the results in the order of the
/// pieces.
pub fn spread<D: Divisible, R: Send>(
    items: D,
    sharing: Sharing,
    work: impl Fn(D) -> R + Sync,
    merge: impl Fn(R, R) -> R + Sync,
) -> R {
    #[cfg(feature = "threads")]
    if items.len() > sharing.grain && pool::size() > 1 {
        return pool::spread(items, sharing, &work, &merge);
    }
    let _ = (sharing, merge);
    work(items)
}

#[cfg(feature = "threads")]
mod pool {
    use super::{Divisible, Sharing};
    use core::sync::atomic::{AtomicU32, AtomicUsize, Ordering};
    use std::time::Instant;

    /// A job that is shorter than this stays on the calling thread. It is about twice the time
    /// needed to wake the pool and to wait for it.
    const BRIEF_SECONDS: f64 = 1e-4;

    /// The number of pieces for each thread. With this many, one slow piece delays the end only
    /// slightly.
    const PIECES: usize = 16;

    type Work<'a, D, R> = &'a (dyn Fn(D) -> R + Sync);
    type Merge<'a, R> = &'a (dyn Fn(R, R) -> R + Sync);

    /// The ID of the process that first used rayon's global pool here, or 0.
    static OWNER: AtomicU32 = AtomicU32::new(0);

    /// The number of threads in that pool, or 0 until it has started.
    static GLOBAL_SIZE: AtomicUsize = AtomicUsize::new(0);

    /// The number of threads in the caller's pool. Outside any pool, this starts the global pool
    /// and returns its size.
    pub fn size() -> usize {
        if rayon::current_thread_index().is_some() {
            return rayon::current_num_threads();
        }
        if GLOBAL_SIZE.load(Ordering::Relaxed) == 0 && has_its_threads() {
            GLOBAL_SIZE.store(rayon::current_num_threads(), Ordering::Relaxed);
        }
        GLOBAL_SIZE.load(Ordering::Relaxed).max(1)
    }

    /// Whether the pool's threads exist. A child of `fork` has a copy of its parent's global pool, but
    /// none of the threads, and would wait for them for ever. This takes a system call.
    fn has_its_threads() -> bool {
        if !cfg!(unix) || rayon::current_thread_index().is_some() {
            return true;
        }
        let process = std::process::id();
        let claim = OWNER.compare_exchange(0, process, Ordering::SeqCst, Ordering::SeqCst);
        claim.err().is_none_or(|owner| owner == process)
    }

    pub fn spread<D: Divisible, R: Send>(
        items: D,
        Sharing { batch, grain, maybe_brief }: Sharing,
        work: Work<D, R>,
        merge: Merge<R>,
    ) -> R {
        let (count, threads) = (items.len(), size());
        let piece = count.div_ceil(PIECES * threads).next_multiple_of(batch);
        let piece = piece.min(count.div_ceil(threads).next_multiple_of(grain));
        let on_threads =
            |items| if has_its_threads() { halves(items, piece, work, merge) } else { work(items) };
        if !maybe_brief {
            return on_threads(items);
        }
        // Time the first piece to estimate how long the rest will take.
        let ((first, rest), clock) = (items.split_at(piece.min(batch)), Instant::now());
        let (share, done) = (first.len() as f64 / rest.len() as f64, work(first));
        let brief = clock.elapsed().as_secs_f64() < share * BRIEF_SECONDS;
        merge(done, if brief { work(rest) } else { on_threads(rest) })
    }

    fn halves<D: Divisible, R: Send>(
        items: D,
        piece: usize,
        work: Work<D, R>,
        merge: Merge<R>,
    ) -> R {
        let pieces = items.len().div_ceil(piece);
        if pieces <= 1 {
            return work(items);
        }
        let (left, right) = items.split_at(pieces / 2 * piece);
        let (mut left, mut right, mut first, mut second) = (Some(left), Some(right), None, None);
        let task = |half: &mut Option<D>| Some(halves(half.take()?, piece, work, merge));
        join(&mut || first = task(&mut left), &mut || second = task(&mut right));
        merge(first.expect("it has run"), second.expect("it has run"))
    }

    /// It takes trait objects, so that rayon's code is not compiled again for each kind of work.
    fn join(first: &mut (dyn FnMut() + Send), second: &mut (dyn FnMut() + Send)) {
        rayon::join(first, second);
    }
}
