mod changes;
mod clock;
mod overlap;
mod roles;
