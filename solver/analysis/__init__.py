"""What else can be said of a model and its answer."""
