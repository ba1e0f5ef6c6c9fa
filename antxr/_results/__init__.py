"""What all of antxr's Datasets share: their variables, origin, time convention and quality flags.

A Dataset that antxr makes takes its variables' units and descriptions from the table in
`variables`, and its global attributes from `provenance`. A Dataset that a user hands back may have
been edited, so it goes through `admission` first. That converts its units to the table's, its signs
through `convention`, and its flags through `edited_flags`. For display, `validity` puts the flags
into words, and `real` splits complex variables into real ones.
"""
