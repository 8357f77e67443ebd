mod bad_coding;
mod votes;
