//! The checkpoint format of a `Cluster`. Later releases must be able to read these fields. The
//! first release stored only those that have no default.

use super::super::removal::fit_together;
use super::{Body, Cluster, Orbit, Recent, Recovery, Removal};

#[derive(serde::Serialize, serde::Deserialize)]
pub struct Stored {
    bodies: Vec<Body>,
    softening: f64,
    #[serde(default)]
    remainders: Option<Vec<Orbit>>,
    #[serde(default)]
    time: f64,
    #[serde(default)]
    lag: f64,
    #[serde(default)]
    radii: Vec<f64>,
    #[serde(default)]
    recovery: Option<Recovery>,
    #[serde(default)]
    recent: Vec<Recent>,
    #[serde(default)]
    removals: Vec<Removal>,
}

impl From<Cluster> for Stored {
    fn from(cluster: Cluster) -> Self {
        let Cluster { bodies, remainders, softening, time, lag, radii, recovery, recent, removals } =
            cluster;
        let remainders = Some(remainders);
        Self { bodies, softening, remainders, time, lag, radii, recovery, recent, removals }
    }
}

impl TryFrom<Stored> for Cluster {
    type Error = &'static str;

    fn try_from(stored: Stored) -> Result<Self, Self::Error> {
        let Stored { bodies, softening, remainders, time, lag, radii, recovery, recent, removals } =
            stored;
        let count = bodies.len();
        let remainders = remainders.unwrap_or_else(|| vec![Orbit::ZERO; count]);
        let cluster =
            Self { bodies, remainders, softening, time, lag, radii, recovery, recent, removals };
        let is_whole = cluster.remainders.len() == count
            && [0, count].contains(&cluster.radii.len())
            && fit_together(cluster.indices(), &cluster.removals);
        let fault = "the stored cluster is damaged: its bodies do not fit together";
        is_whole.then_some(cluster).ok_or(fault)
    }
}
