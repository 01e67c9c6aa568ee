"""Home Assistant's sentences for one home. This package knows no language."""
