mod answers;
mod claims;
mod contests;
mod openings;
mod settlement;
