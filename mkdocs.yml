site_name: antxr
site_dir: build/site
use_directory_urls: false # so that the site opens from a folder, without a server
strict: true
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
theme:
  name: material
  font: false # nothing is fetched from the network
  features: [content.code.copy, navigation.sections]
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true }
hooks: [scripts/site_pages.py]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_options: { warn_unknown_params: false, warn_missing_types: false }
            extensions: [scripts/site_pages.py:FencedExamples]
            heading_level: 3
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false
nav:
  - index.md
  - Using antxr:
      - conventions.md
      - limits.md
      - walkthrough.md
      - fitting.md
      - calibration.md
      - structures.md
      - input-formats.md
      - command-line.md
      - figures.md
      - catalog.md
      - dashboard.md
  - Method:
      - theory.md
      - validation.md
      - performance.md
  - Reference:
      - api.md
      - reference.md
      - file-format.md
      - development.md
