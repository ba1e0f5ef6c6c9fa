"""The Free plot view: any variable of any result, drawn by hvPlot.

`sources` finds the Dataset, `roles` holds the controls that give each dimension its place, `call`
turns those choices into an hvPlot call and its source text, and `view` puts them on the page.
"""
