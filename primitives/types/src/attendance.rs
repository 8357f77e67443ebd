//! Silent seats, and the line for a full roster.
