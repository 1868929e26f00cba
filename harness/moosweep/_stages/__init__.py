"""What a results folder lacks, as jobs: prepare, run and score."""
