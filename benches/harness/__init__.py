"""The benchmark harness behind `benches/compare`."""
