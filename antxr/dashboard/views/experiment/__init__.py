"""The Experiment view, with the controls that only it has."""
