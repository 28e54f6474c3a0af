"""What requests may ask and what replies hold, for loading, dumping and OpenAPI."""
