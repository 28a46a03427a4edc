//! The stored form of a checkpoint, version 3. [`Checkpoint`] describes it.
//!
//! The numbers are stored as CBOR, in a string inside the user's format. This keeps them exact even
//! if that format would not: by default `serde_json` reads some floats with an error of one ulp,
//! and it writes NaN as `null`.

mod floats;
mod survey;

use super::checkpoint::{FlowHashes, hash};
use super::{Checkpoint, Physical};
use crate::StepSize;
use crate::engine::{Anchor, Baseline, Clock, MAX_INVARIANTS, Name, RunError};
use crate::events::{LatestEvent, Reported};
use crate::pace::Pace;
use base64::prelude::{BASE64_STANDARD, Engine};
use core::cell::Cell;
use core::fmt::Display;
use core::marker::PhantomData;
use floats::{Floats, counted};
use serde::de::{DeserializeOwned, DeserializeSeed, Error as _, IgnoredAny};
use serde::ser::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::format;
use std::string::String;
use std::vec::Vec;
use survey::survey;

const VERSION: u32 = 3;

/// All fields except the version have defaults, so that the error for a later format names its
/// version.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Checkpoint")]
struct Envelope {
    version: u32,
    #[serde(default)]
    method: String,
    #[serde(default)]
    checksum: String,
    #[serde(default)]
    payload: String,
}

/// The fields with defaults are those that earlier versions lack.
#[derive(Serialize, Deserialize)]
#[serde(bound(deserialize = "S: DeserializeOwned, H: DeserializeOwned"))]
struct Payload<S, H> {
    fingerprint: u64,
    flows: [u64; 2],
    origin: f64,
    duration: f64,
    steps: u64,
    now: f64,
    #[serde(default)]
    floats: Option<Floats>,
    #[serde(default)]
    events: Vec<Option<LatestEvent>>,
    #[serde(default)]
    crowd: (f64, u32),
    #[serde(default)]
    pace: Option<(Pace<H>, Physical)>,
    #[serde(default)]
    anchor: Option<Anchor>,
    #[serde(default)]
    invariants: [Option<Baseline>; MAX_INVARIANTS],
    #[serde(default)]
    interval: Option<u64>,
    #[serde(default)]
    own_steps: bool,
    h: Read<H>,
    inner: Read<S>,
}

/// A value, with the counts of the `f32` and `f64` that its `Deserialize` implementation requested.
#[derive(Serialize)]
#[serde(transparent)]
struct Read<T>(T, #[serde(skip)] Floats);

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Read<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let floats = Cell::default();
        let value = counted(PhantomData, &floats).deserialize(deserializer)?;
        Ok(Self(value, floats.get()))
    }
}

fn checksum(payload: &str) -> String {
    format!("{:016x}", hash(payload.bytes()))
}

impl<S: Serialize, H: Serialize> Serialize for Checkpoint<S, H> {
    fn serialize<Z: Serializer>(&self, serializer: Z) -> Result<Z::Ok, Z::Error> {
        let Self { fingerprint, flows, clock, reported, ref h, ref inner, ref pace, torn, .. } =
            *self;
        if torn {
            return Err(Z::Error::custom(RunError::<u8>::Interrupted));
        }
        let floats = survey(&(h, inner))
            .map_err(|cause| Z::Error::custom(format!("cannot save the state: {cause}")))?;
        let marked = reported.latest.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
        let payload = Payload {
            fingerprint,
            flows: [flows.ordered, flows.unordered],
            origin: clock.origin,
            duration: clock.h,
            steps: clock.steps,
            now: clock.now,
            floats: Some(floats),
            events: reported.latest[..marked].into(),
            crowd: reported.recent,
            pace: pace.as_ref().map(|(pace, physical)| (pace.map(|number| number), *physical)),
            anchor: clock.anchor,
            invariants: self.baselines,
            interval: self.interval,
            own_steps: self.own_steps,
            h: Read(h, Floats::default()),
            inner: Read(inner, Floats::default()),
        };
        let mut bytes = Vec::new();
        ciborium::into_writer(&payload, &mut bytes)
            .map_err(|error| Z::Error::custom(format!("cannot save the state: {error}")))?;
        let payload = BASE64_STANDARD.encode(bytes);
        Envelope {
            version: VERSION,
            method: self.method().into(),
            checksum: checksum(&payload),
            payload,
        }
        .serialize(serializer)
    }
}

impl<'de, S: DeserializeOwned, H: DeserializeOwned + StepSize> Deserialize<'de>
    for Checkpoint<S, H>
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let envelope = Envelope::deserialize(deserializer).map_err(|error| {
            D::Error::custom(format!("this is not a checkpoint, or it is truncated: {error}"))
        })?;
        open(envelope).map_err(D::Error::custom)
    }
}

fn open<S: DeserializeOwned, H: DeserializeOwned + StepSize>(
    envelope: Envelope,
) -> Result<Checkpoint<S, H>, String> {
    if !(1..=VERSION).contains(&envelope.version) {
        return Err(format!(
            "the checkpoint has format version {}, and this release of `splitting` reads versions \
             1 to {VERSION}; use the release that saved it, or a later one",
            envelope.version
        ));
    }
    let bytes = BASE64_STANDARD.decode(&envelope.payload).ok();
    let bytes = bytes.filter(|_| checksum(&envelope.payload) == envelope.checksum);
    let bytes = bytes.ok_or_else(|| {
        format!("the checkpoint of format version {} is truncated or damaged: its checksum does not match", envelope.version)
    })?;
    let mut unread = bytes.as_slice();
    let payload: Payload<S, H> =
        ciborium::from_reader(&mut unread).map_err(|error| why_unreadable(&bytes, &error))?;
    // Reading into an array that is too short gives no error, but leaves bytes unread.
    if !unread.is_empty() {
        return Err(
            "the checkpoint holds another type of state, which has more numbers than this one"
                .into(),
        );
    }
    same_precision(payload.floats, [payload.h.1, payload.inner.1])?;
    let Payload { fingerprint, flows: [ordered, unordered], h: Read(h, _), .. } = payload;
    if h.duration() != payload.duration {
        return Err("the checkpoint holds a step of another precision".into());
    }
    let clock = Clock::stored(payload.origin, h, payload.steps, payload.now);
    let clock = clock.and_then(|clock| clock.with_stored(payload.anchor));
    let clock = clock.ok_or("the checkpoint is damaged: its times do not fit together")?;
    let mut reported = Reported { recent: payload.crowd, ..Reported::NONE };
    reported.latest.iter_mut().zip(payload.events).for_each(|(slot, event)| *slot = event);
    let (method, flows) = (Name(envelope.method.into()), FlowHashes { ordered, unordered });
    let Read(inner, _) = payload.inner;
    Ok(Checkpoint {
        method,
        fingerprint,
        flows,
        clock,
        reported,
        h,
        inner,
        pace: payload.pace,
        baselines: payload.invariants,
        interval: payload.interval,
        own_steps: payload.own_steps,
        torn: false,
    })
}

/// Explains the `error` from reading a payload. The user's types are to blame only if everything else
/// in it can be read.
fn why_unreadable(mut bytes: &[u8], error: &dyn Display) -> String {
    match ciborium::from_reader::<Payload<IgnoredAny, IgnoredAny>, _>(&mut bytes) {
        Ok(_) => format!("the checkpoint holds another type of state or step: {error}"),
        Err(error) => format!("the checkpoint is damaged: {error}"),
    }
}

/// Checks that the state is read with the float type that it was saved with. The types differ if
/// one count has grown and the other has shrunk. A smaller count alone proves nothing, because an
/// untagged `enum` reads floats without naming their type.
fn same_precision(saved: Option<Floats>, [h, state]: [Floats; 2]) -> Result<(), String> {
    let (singles, doubles) = (h.f32 + state.f32, h.f64 + state.f64);
    let narrower = saved.is_some_and(|saved| singles > saved.f32 && doubles < saved.f64);
    let wider = saved.is_some_and(|saved| doubles > saved.f64 && singles < saved.f32);
    let (held, read) = match (narrower || h.narrowed || state.narrowed, wider) {
        (true, _) => ("f64", "f32"),
        (false, true) => ("f32", "f64"),
        (false, false) => return Ok(()),
    };
    Err(format!(
        "the checkpoint holds numbers of another precision: `{held}`, where `{read}` is asked for; \
         resume it with its own types, and start a new run from its state"
    ))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_payload_that_lacks_its_own_fields_is_not_blamed_on_the_state() {
        const EMPTY_MAP: u8 = 0xa0;
        let cause = super::why_unreadable(&[EMPTY_MAP], &"unused");
        assert!(cause.contains("is damaged") && cause.contains("`fingerprint`"), "{cause}");
    }
}
