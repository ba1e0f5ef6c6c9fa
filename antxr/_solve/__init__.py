"""`solve` and its relatives, over one model interface that `fit` uses too."""
