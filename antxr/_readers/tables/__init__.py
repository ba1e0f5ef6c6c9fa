"""From lines of text to columns.

`table` drives the rest: `row_splitting` cuts lines into cells, `header_search` finds the headings,
and `data_rows` sorts the rows below them from remarks. The `cell_` files parse the cells, but for
long runs of plain numbers, which go to `pandas_blocks`.
"""
