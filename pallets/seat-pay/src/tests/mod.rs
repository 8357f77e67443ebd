mod cap;
mod earning;
mod payout;
mod settings;
