// Inference must not reveal the type of an instruction set that a processor may lack.
#![forbid(unsafe_code)]

use splitting::__private::{Bound, Instructions, Request, SequenceRequest, generic};
use std::marker::PhantomData;

fn rest(_: &mut f64, _: f64) {}

#[splitting::processed_method(strang, flows = [rest, rest])]
fn step(x: &mut f64, h: f64);

fn enable<I: Instructions>(_: PhantomData<fn(Request<'_, f64, f64, I>)>) {
    I::enable(|| ());
}

fn third<A, B, C, D, E, R>(_: fn(A, B, C, D, E) -> R, _: A, _: B, _: D, _: E) -> PhantomData<C> {
    PhantomData
}

fn main() {
    let paced = (|_| ()) as fn(Request<'_, _, _, _>);
    let sequences = (|_| ()) as fn(SequenceRequest<'_, _, _>);
    enable(third(generic, (), || Bound(step::bind()), paced, sequences));
}
