use substrate_prometheus_endpoint::{
    register, CounterVec, Gauge, Opts, PrometheusError, Registry, U64,
};

pub struct Metrics {
    bytes: CounterVec<U64>,
    refused: CounterVec<U64>,
    pub discovered: Gauge<U64>,
}

impl Metrics {
    pub fn register(registry: Option<&Registry>) -> Result<Self, PrometheusError> {
        let unserved = Registry::new();
        let registry = registry.unwrap_or(&unserved);
        let bytes = Opts::new("free2shard_network_bytes_total", "Bytes of shard messages");
        let refused =
            Opts::new("free2shard_network_refused_total", "Peers' messages that were refused");
        let discovered =
            Gauge::new("free2shard_discovered_peers", "Members' nodes found in the DHT")?;
        Ok(Self {
            bytes: register(CounterVec::new(bytes, &["direction", "kind"])?, registry)?,
            refused: register(CounterVec::new(refused, &["cause"])?, registry)?,
            discovered: register(discovered, registry)?,
        })
    }

    pub fn sent(&self, kind: &str, bytes: usize) {
        self.bytes.with_label_values(&["out", kind]).inc_by(bytes as u64);
    }

    pub fn received(&self, kind: &str, bytes: usize) {
        self.bytes.with_label_values(&["in", kind]).inc_by(bytes as u64);
    }

    pub fn refuse(&self, cause: &str) {
        self.refused.with_label_values(&[cause]).inc();
    }
}
