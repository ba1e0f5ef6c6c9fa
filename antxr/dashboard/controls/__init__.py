"""The controls and plot areas from which the views are built.

`block` keeps plain HTML elements up to date in the browser, and `form` builds fields of them.
`typed_values` reads a field's text as a number or a quantity. `wire`, `medium`, `geometry` and
`parts_table` each hold the fields for one part of a recipe, and make that part's table; `examples`
goes the other way, from a shipped recipe to the fields. `results` is a view's one state, which
`share` hands out. `picture`, `flags` and `findings` show a result, and `messages` rewords an error
for the page. `navigation` ties the page to the browser's address and history.
"""
