//! What the duties have done, for Prometheus.

use std::time::Duration;
use substrate_prometheus_endpoint::{
    register, CounterVec, GaugeVec, Opts, PrometheusError, Registry, F64, U64,
};

/// The workers' metrics. The default records nothing.
#[derive(Default)]
pub struct Metrics(Option<Families>);

struct Families {
    seconds: CounterVec<F64>,
    events: CounterVec<U64>,
    levels: GaugeVec<U64>,
}

impl Metrics {
    /// Metrics that `registry` serves.
    pub fn register(registry: &Registry) -> Result<Self, PrometheusError> {
        let seconds = Opts::new("free2shard_duty_seconds_total", "Time spent in each duty");
        let events = Opts::new("free2shard_duty_events_total", "What each duty has done");
        let levels = Opts::new("free2shard_level", "How much of each thing the node has now");
        Ok(Self(Some(Families {
            seconds: register(CounterVec::new(seconds, &["duty"])?, registry)?,
            events: register(CounterVec::new(events, &["duty", "event"])?, registry)?,
            levels: register(GaugeVec::new(levels, &["of"])?, registry)?,
        })))
    }

    pub(crate) fn spend(&self, duty: &str, time: Duration) {
        self.0
            .iter()
            .for_each(|it| it.seconds.with_label_values(&[duty]).inc_by(time.as_secs_f64()));
    }

    pub(crate) fn count(&self, duty: &str, event: &str, count: u64) {
        self.0.iter().for_each(|it| it.events.with_label_values(&[duty, event]).inc_by(count));
    }

    pub(crate) fn level(&self, of: &str, level: u64) {
        self.0.iter().for_each(|it| it.levels.with_label_values(&[of]).set(level));
    }
}
