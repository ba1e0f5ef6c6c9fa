"""The controls and plot areas from which the views are built."""
