//! Work on the pieces of a collection, on rayon's threads where that pays.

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

/// Collections side by side are cut at one place.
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

/// How work may be shared out.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "threads"), allow(dead_code))]
pub struct Sharing {
    /// A piece is best a multiple of this many items.
    pub batch: usize,
    /// It may be a multiple of this, if threads would otherwise stand idle.
    pub grain: usize,
    /// Whether all the work may take less time than waking a thread does.
    pub maybe_brief: bool,
}

/// Does `work` on pieces that together are `items`, and merges its results in their order.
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

    /// About twice what it costs to wake the pool and to wait for it.
    const BRIEF_SECONDS: f64 = 1e-4;

    /// With this many pieces for each thread, a slow one holds up little.
    const PIECES: usize = 16;

    type Work<'a, D, R> = &'a (dyn Fn(D) -> R + Sync);
    type Merge<'a, R> = &'a (dyn Fn(R, R) -> R + Sync);

    /// The process that first asked for rayon's global pool, or 0.
    static OWNER: AtomicU32 = AtomicU32::new(0);

    /// The threads of that pool, or 0 until it has started.
    static GLOBAL_SIZE: AtomicUsize = AtomicUsize::new(0);

    /// The threads of the caller's own pool, or else of the global one, which this starts.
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
        // A first piece shows what the rest will take.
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
        let (left, right) =
            rayon::join(|| halves(left, piece, work, merge), || halves(right, piece, work, merge));
        merge(left, right)
    }
}
