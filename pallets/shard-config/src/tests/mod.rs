mod changes;
mod clock;
