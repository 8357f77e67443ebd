mod governance;
mod line;
mod property;
mod silence;
