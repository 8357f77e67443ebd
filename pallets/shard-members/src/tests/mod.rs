mod joining;
mod leaving;
