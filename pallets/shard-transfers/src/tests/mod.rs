mod deposits;
mod exits;
mod relays;
