# The manual as a site: `mkdocs serve` shows it, and `mkdocs build` writes it to build/site.
site_name: spinrb
site_description: Gate fidelities for spin-qubit labs
site_dir: build/site
use_directory_urls: false  # so that the site also opens from a disk
strict: true
validation: {omitted_files: warn, absolute_links: warn, unrecognized_links: warn, anchors: warn}
exclude_docs: |
  *.py
  __pycache__/
hooks: [docs/site/hooks.py]
extra_css: [site/manual.css]

nav:
  - index.md
  - Tutorial: tutorial.md
  - How to:
      - rack.md
      - tune.md
      - plan.md
      - runs.md
      - readout.md
      - paper.md
      - counts.md
      - export.md
      - simulate.md
  - Reference:
      - glossary.md
      - device.md
      - experiment.md
      - analysis.md
      - repeats.md
      - mathematics.md
      - dataset.md
      - instruments.md
      - qblox.md
      - stations.md
      - dry-run.md
      - errors.md
      - performance.md
  - Python API:
      - api.md  # The hook adds a page for each package.
  - Project:
      - architecture.md
      - CONTRIBUTING.md
      - CHANGELOG.md

theme:
  name: material
  font: false  # A lab's computer may be offline.
  palette: {primary: white, accent: blue}
  features: [content.code.copy, navigation.footer, navigation.sections]

markdown_extensions:
  - pymdownx.highlight: {pygments_lang_class: true}
  - pymdownx.superfences
  - toc:
      permalink: true
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}  # GitHub's anchors

plugins:
  - search
  - autorefs: {resolve_closest: true}  # A few names are exported by two packages.
  - mkdocstrings:
      handlers:
        python:
          paths: [build/api]
          options:
            docstring_section_style: list
            filters: ["!^_"]
            merge_init_into_class: true
            members_order: __all__
            separate_signature: true
            show_bases: false
            show_labels: false
            show_root_toc_entry: false
            show_signature_annotations: true
            show_source: false
            signature_crossrefs: true
            summary: {functions: true}
