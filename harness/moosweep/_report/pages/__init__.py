"""The offline pages: a sweep's report, and a study's scorecard."""
