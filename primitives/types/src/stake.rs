//! Authorities that are drawn from the seats.
