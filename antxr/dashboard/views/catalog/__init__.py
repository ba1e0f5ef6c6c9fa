"""The Catalog view: search, open, overlay, combine, label and publish.

`entry_list` shows what a search has found, and keeps the selection. `opening` makes one Dataset of
the selection, `selectors` chooses a part of it, and `overlay` takes each entry's nearest values.
`curation` holds the controls that label and publish, and `view` puts all this on the page.
"""
