//! What the seats are paid.
