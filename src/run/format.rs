//! The stored form of a checkpoint, version 1. `docs/runs.md` describes it.
//!
//! The numbers travel as CBOR inside the user's format. So they keep their bits where that format
//! would not: `serde_json` by default reads some floats one ulp off, and writes NaN as `null`.

use super::Checkpoint;
use super::checkpoint::{FlowHashes, hash};
use super::clock::Clock;
use super::error::Name;
use base64::prelude::{BASE64_STANDARD, Engine};
use serde::de::{DeserializeOwned, Error as _};
use serde::ser::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::format;
use std::string::String;
use std::vec::Vec;

const VERSION: u32 = 1;

/// Fields but the version have defaults, so that a later format is refused for its version.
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

#[derive(Serialize, Deserialize)]
struct Payload<S, H> {
    fingerprint: u64,
    flows: [u64; 2],
    origin: f64,
    duration: f64,
    steps: u64,
    now: f64,
    h: H,
    inner: S,
}

fn checksum(payload: &str) -> String {
    format!("{:016x}", hash(payload.bytes()))
}

impl<S: Serialize, H: Serialize> Serialize for Checkpoint<S, H> {
    fn serialize<Z: Serializer>(&self, serializer: Z) -> Result<Z::Ok, Z::Error> {
        let Self { fingerprint, flows, clock, ref h, ref inner, .. } = *self;
        let Clock { origin, h: duration, steps, now } = clock;
        let flows = [flows.ordered, flows.unordered];
        let mut bytes = Vec::new();
        ciborium::into_writer(
            &Payload { fingerprint, flows, origin, duration, steps, now, h, inner },
            &mut bytes,
        )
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

impl<'de, S: DeserializeOwned, H: DeserializeOwned + crate::StepSize> Deserialize<'de>
    for Checkpoint<S, H>
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let envelope = Envelope::deserialize(deserializer).map_err(|error| {
            D::Error::custom(format!("this is no checkpoint, or a truncated one: {error}"))
        })?;
        open(envelope).map_err(D::Error::custom)
    }
}

fn open<S: DeserializeOwned, H: DeserializeOwned + crate::StepSize>(
    envelope: Envelope,
) -> Result<Checkpoint<S, H>, String> {
    if envelope.version != VERSION {
        return Err(format!(
            "the checkpoint has format version {}, and this release of `splitting` reads version \
             {VERSION}; use the release that saved it, or a later one",
            envelope.version
        ));
    }
    let bytes = BASE64_STANDARD.decode(&envelope.payload).ok();
    let bytes = bytes.filter(|_| checksum(&envelope.payload) == envelope.checksum);
    let bytes =
        bytes.ok_or("the checkpoint is truncated or damaged: its checksum does not match")?;
    let mut unread = bytes.as_slice();
    let Payload {
        fingerprint,
        flows: [ordered, unordered],
        origin,
        duration,
        steps,
        now,
        h,
        inner,
    } = ciborium::from_reader::<Payload<S, H>, _>(&mut unread)
        .map_err(|error| format!("the checkpoint holds another type of state or step: {error}"))?;
    // An array that is too short reads without complaint, and leaves the rest behind.
    if !unread.is_empty() {
        return Err("the checkpoint holds another type of state: it has more numbers".into());
    }
    if h.duration() != duration {
        return Err("the checkpoint holds a step of another precision".into());
    }
    let (method, flows) = (Name(envelope.method.into()), FlowHashes { ordered, unordered });
    Ok(Checkpoint {
        method,
        fingerprint,
        flows,
        clock: Clock { origin, h: duration, steps, now },
        h,
        inner,
    })
}
