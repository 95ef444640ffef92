"""The stages that turn raw premium and loss records into the experience of Tables B1 and B2."""
