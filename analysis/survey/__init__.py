"""Survey estimators: pure functions of checked tables."""
