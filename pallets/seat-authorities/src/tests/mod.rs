mod drawing;
mod offences;
