mod changes;
mod clock;
mod crowd;
mod overlap;
mod roles;
