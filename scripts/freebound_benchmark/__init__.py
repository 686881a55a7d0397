"""The measurements behind docs/performance.md. Run them through scripts/benchmark."""
