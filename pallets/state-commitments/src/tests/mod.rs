mod answers;
mod claims;
mod contests;
mod extensions;
mod openings;
mod settlement;
mod words;
