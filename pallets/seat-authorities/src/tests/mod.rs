mod drawing;
mod offences;
mod set_ids;
