//! A slow and lossy way between nodes, in a network namespace that holds nothing else.
//!
//! It delays and drops IP packets, so TCP meets both as it would between two cities. `socat` turns a
//! TUN device's packets into datagrams, and each comes back with its two addresses swapped. So a node
//! that listens on [`NEAR`] is reached at [`FAR`]. Peers also learn its own address, so the direct way is barred.

use std::{
    net::UdpSocket,
    process::{Child, Command},
    sync::{
        atomic::{AtomicU64, Ordering::Relaxed},
        mpsc, Arc,
    },
    time::{Duration, Instant},
};

pub const NEAR: &str = "127.9.0.1";
pub const FAR: &str = "127.9.0.2";
const MARK: &str = "FREE2SHARD_OWN_NETWORK";

/// Runs the current test again in a namespace of its own, unless it is that run, and says which.
pub fn is_in_own_network() -> bool {
    if std::env::var_os(MARK).is_some() {
        return true;
    }
    let mut again = Command::new("unshare");
    again.args(["--map-root-user", "--net"]).arg(std::env::current_exe().unwrap()).env(MARK, "1");
    again.args(["--ignored", "--nocapture", "--exact", std::thread::current().name().unwrap()]);
    assert!(again.status().unwrap().success());
    false
}

pub struct Wire {
    device: Child,
    /// The bytes that it has carried.
    pub carried: Arc<AtomicU64>,
}

impl Wire {
    /// Each packet takes `delay`, and one in `losing` is lost.
    pub fn new(delay: Duration, losing: u32) -> Self {
        assert!(std::env::var_os(MARK).is_some(), "this would change the machine's own network");
        let set_up = format!(
            "ip link set lo up && ip address del 127.0.0.1/8 dev lo && ip address add 127.0.0.1/32 dev lo \
             && ip tuntap add wire mode tun && echo 1 > /proc/sys/net/ipv4/conf/wire/route_localnet \
             && ip address add {NEAR}/24 dev wire && ip link set wire txqueuelen 10000 up \
             && ip rule add pref 2 lookup local && ip rule del pref 0 \
             && ip rule add pref 1 iif lo from {NEAR} to {NEAR} prohibit"
        );
        assert!(Command::new("sh").args(["-c", &set_up]).status().unwrap().success());
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        let ends =
            ["TUN,tun-name=wire,iff-no-pi".into(), format!("UDP:{}", socket.local_addr().unwrap())];
        let device = Command::new("socat").args(ends).spawn().unwrap();

        let (back, (queue, queued)) = (socket.try_clone().unwrap(), mpsc::channel());
        std::thread::spawn(move || loop {
            let mut packet = vec![0; 2048];
            let (length, from) = socket.recv_from(&mut packet).unwrap();
            packet.truncate(length);
            let is_ipv4 = length >= 20 && packet[0] >> 4 == 4;
            if is_ipv4 && !rand::random::<u32>().is_multiple_of(losing) {
                // Checksums add both addresses up, so they stay right.
                packet[12..20].rotate_left(4);
                queue.send((Instant::now() + delay, packet, from)).unwrap();
            }
        });
        let carried = Arc::new(AtomicU64::new(0));
        let counter = carried.clone();
        std::thread::spawn(move || {
            for (due, packet, to) in queued {
                std::thread::sleep(due.saturating_duration_since(Instant::now()));
                counter.fetch_add(back.send_to(&packet, to).unwrap_or(0) as u64, Relaxed);
            }
        });
        Self { device, carried }
    }
}

impl Drop for Wire {
    fn drop(&mut self) {
        let _ended = self.device.kill().and_then(|()| self.device.wait());
    }
}
