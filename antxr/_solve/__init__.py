"""`solve` and its relatives: from descriptions to a labelled Dataset.

`models` chooses the `Model` for an antenna and a medium, and lays the parameters out as a sweep.
`medium_stages` adds the medium's tensor. The model's own stage, in `wire_model`, `warm_model` or
`structure_model`, passes blocks of plain arrays to the physics. `solve` runs the stages and labels
what they return. `rerun` reads the descriptions back from a result, and `potential_map` builds on
it. The fit uses the same interface, which `model` defines.
"""
