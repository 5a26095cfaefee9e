site_name: glovelearn
use_directory_urls: false  # so that site/index.html also works without a server
exclude_docs: tools/
hooks: [docs/tools/repository_files.py, docs/tools/reference.py]

theme:
  name: material
  font: false  # nothing is loaded from other hosts
  features: [navigation.sections, navigation.footer, content.code.copy]

markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_options: {warn_unknown_params: false}  # tests/test_public_names.py checks these
            filters: ["!^_"]
            heading_level: 3
            merge_init_into_class: true
            show_bases: false
            show_root_heading: true
            show_source: false

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Start: index.md
  - Tutorials:
      - tutorial-glove.md
      - tutorial-recordings.md
  - Get data in:
      - studio.md
      - recording.md
      - inspect.md
      - reading.md
      - formats.md
      - public-data.md
      - simulator.md
  - Train:
      - training.md
      - config.md
      - steps.md
      - models.md
      - auto.md
      - rejection.md
  - Do better:
      - new-wearers.md
      - comparing.md
      - sweeps.md
      - cluster.md
  - Use motion sensors:
      - layouts.md
      - calibration.md
      - fusion.md
      - joint-angles.md
  - Go live:
      - live.md
      - streaming.md
      - segmentation.md
      - outputs.md
      - export.md
  - Get help:
      - troubleshooting.md
      - glossary.md
  - Reference:
      - commands.md
      - config-keys.md
      - api.md
      - model-file.md
      - dtw.md
  - Check the claims:
      - results.md
      - papers.md
  - Extend:
      - extending.md
      - architecture.md
      - CONTRIBUTING.md
