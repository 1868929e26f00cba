"""What a problem, an algorithm, an indicator and a study must offer, and what they are given."""
