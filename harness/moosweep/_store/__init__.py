"""The Parquet record of a sweep, on a disk or in S3."""
