mod deposits;
mod exits;
mod fast;
mod relays;
