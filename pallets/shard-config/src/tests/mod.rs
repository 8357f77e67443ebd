mod changes;
mod clock;
mod roles;
